using Xunit.v3;

namespace BitfieldMapper.Testing;

/// <summary>Leaves a test out of <c>tests/run.sh --quick</c>. It is for those that take seconds.</summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method)]
internal sealed class SlowAttribute : Attribute, ITraitAttribute
{
    public static KeyValuePair<string, string> Trait { get; } = new("Speed", "Slow");

    public IReadOnlyCollection<KeyValuePair<string, string>> GetTraits() => [Trait];
}

/// <summary>
/// CI runs such a test on one server only. It reaches no server, or it is about a program's own process, so it would
/// learn nothing from another.
/// </summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method)]
internal sealed class AnyServerAttribute : Attribute, ITraitAttribute
{
    public static KeyValuePair<string, string> Trait { get; } = new("Server", "Any");

    public IReadOnlyCollection<KeyValuePair<string, string>> GetTraits() => [Trait];
}
