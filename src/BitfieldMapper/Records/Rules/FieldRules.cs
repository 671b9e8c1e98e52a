using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>
/// For generated code: what a field's attributes declare besides its bits. Numbers are stored numbers.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record FieldRules
{
    internal static readonly FieldRules None = new();

    /// <inheritdoc cref="BitsAttribute.Min"/>
    public long? Min { get; init; }

    /// <inheritdoc cref="BitsAttribute.Max"/>
    public long? Max { get; init; }

    /// <inheritdoc cref="BitsAttribute.Initial"/>
    public long? Initial { get; init; }

    /// <summary>Whether zero bits are null.</summary>
    public bool IsNullable { get; init; }

    /// <inheritdoc cref="BitsAttribute.Scale"/>
    public int Scale { get; init; }

    /// <inheritdoc cref="RefillsAttribute.EverySeconds"/>
    public long? RefillMilliseconds { get; init; }

    /// <inheritdoc cref="ResetsAttribute.Period"/>
    public ResetPeriod? ResetPeriod { get; init; }

    /// <inheritdoc cref="ResetsAttribute.TimeZone"/>
    public string? TimeZone { get; init; }

    /// <inheritdoc cref="ResetsAttribute.AtHour"/>
    public int AtHour { get; init; }

    /// <inheritdoc cref="ResetsAttribute.FirstDay"/>
    public DayOfWeek FirstDay { get; init; } = DayOfWeek.Monday;

    /// <summary>Whether it has <see cref="JournaledAttribute"/>.</summary>
    public bool IsJournaled { get; init; }

    /// <summary>Whether it has <see cref="RevisionAttribute"/>.</summary>
    public bool IsRevision { get; init; }
}
