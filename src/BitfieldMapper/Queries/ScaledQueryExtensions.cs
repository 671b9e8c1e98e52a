using System.Numerics;

namespace BitfieldMapper;

/// <summary>The sums of scaled numbers. C# cannot tell them from those of integers within one class.</summary>
public static class ScaledQueryExtensions
{
    /// <summary>The sum of a scaled number over all records. It is exact until it becomes the member's type.</summary>
    /// <param name="field">A scaled number.</param>
    /// <param name="progress">Gets the number of records read so far.</param>
    /// <param name="cancellationToken">Stops the query.</param>
    public static async Task<TValue> SumAsync<TRecord, TValue>(
        this IRankedField<TRecord, TValue> field,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
        where TValue : struct, IFloatingPoint<TValue> =>
        Unscale<TValue>(await Totals.SumAsync(field, progress, cancellationToken).ConfigureAwait(false), field.Layout);

    /// <summary>The same for a nullable one. Null adds nothing.</summary>
    /// <inheritdoc cref="SumAsync{TRecord, TValue}(IRankedField{TRecord, TValue}, IProgress{long}?, CancellationToken)" path="/param"/>
    public static async Task<TValue> SumAsync<TRecord, TValue>(
        this IRankedField<TRecord, TValue?> field,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
        where TValue : struct, IFloatingPoint<TValue> =>
        Unscale<TValue>(await Totals.SumAsync(field, progress, cancellationToken).ConfigureAwait(false), field.Layout);

    private static TValue Unscale<TValue>(Int128 sum, FieldLayout field)
        where TValue : IFloatingPoint<TValue> =>
        TValue.CreateChecked((decimal)sum * FieldCodecs.ToDecimal(1, (byte)field.Rules.Scale));
}
