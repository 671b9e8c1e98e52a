using System.Collections.Immutable;
using System.Globalization;
using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>A diagnostic that compares by value. <see cref="Fix"/> is the replacement that a code fix offers.</summary>
internal sealed record Problem(
    DiagnosticDescriptor Rule,
    Location Location,
    EquatableArray<string> Arguments,
    string? Fix = null
)
{
    public const string FixProperty = "Fix";

    /// <summary>The attribute that the fix changes, where the diagnostic points elsewhere.</summary>
    public Location? FixAt { get; init; }

    public bool IsError => Rule.DefaultSeverity == DiagnosticSeverity.Error;

    public static Problem Of(DiagnosticDescriptor rule, Location location, params object[] arguments) =>
        new(
            rule,
            location,
            new(arguments.Select(argument => Convert.ToString(argument, CultureInfo.InvariantCulture)))
        );

    public Diagnostic ToDiagnostic() =>
        Diagnostic.Create(
            Rule,
            Location,
            FixAt is null ? [] : [FixAt],
            Fix is null ? null : ImmutableDictionary<string, string?>.Empty.Add(FixProperty, Fix),
            [.. Arguments]
        );
}
