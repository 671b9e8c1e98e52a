using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>The problems found in one record.</summary>
internal sealed class Findings(Compilation compilation, Location recordAttribute)
{
    private readonly List<Problem> _problems = [];

    public bool HasErrors { get; private set; }

    public Location RecordAttribute => recordAttribute;

    public IEnumerable<Problem> Problems => _problems;

    /// <summary>Stops generation without a diagnostic, where the compiler has already reported the cause.</summary>
    public void Abandon() => HasErrors = true;

    public void Add(DiagnosticDescriptor rule, Location? location, params object[] arguments) =>
        AddWithFix(rule, location, fix: null, arguments);

    public void AddWithFix(DiagnosticDescriptor rule, Location? location, string? fix, params object[] arguments)
    {
        // A member inherited from another project has no place in this one.
        var isOurs = location?.SourceTree is { } tree && compilation.ContainsSyntaxTree(tree);
        var problem = Problem.Of(rule, isOurs ? location! : recordAttribute, arguments) with
        {
            Fix = isOurs ? fix : null,
        };
        Add(problem);
    }

    public void Add(Problem problem)
    {
        _problems.Add(problem);
        HasErrors |= problem.IsError;
    }
}
