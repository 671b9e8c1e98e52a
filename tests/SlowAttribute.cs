using Xunit.v3;

namespace BitfieldMapper.Testing;

/// <summary>Leaves a test out of <c>tests/run.sh --quick</c>. It is for those that take seconds.</summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method)]
internal sealed class SlowAttribute : Attribute, ITraitAttribute
{
    public IReadOnlyCollection<KeyValuePair<string, string>> GetTraits() => [new("Speed", "Slow")];
}
