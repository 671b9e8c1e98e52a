using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>
/// A field that records can be ranked by: a number, a date, a time or a count. Only the library implements it.
/// </summary>
/// <typeparam name="TRecord">The record.</typeparam>
/// <typeparam name="TValue">What it ranks by: the member's type, or <see cref="long"/> for a count.</typeparam>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IRankedField<TRecord, TValue>
{
    /// <summary>Where the field is stored, and how.</summary>
    FieldLayout Layout { get; }

    internal BitfieldRepository<TRecord> Repository { get; }

    internal RankedValues<TValue> Values { get; }
}

/// <summary>Between the numbers that a field ranks by and the values that users see.</summary>
internal sealed record RankedValues<TValue>(Func<long, TValue> FromNumber, Func<TValue, Int128> ToNumber);

internal static class RankedValues
{
    public static readonly RankedValues<long> Counts = new(number => number, count => count);
}
