namespace BitfieldMapper;

/// <summary>
/// One element of one field in the store; a single value is element 0.
/// </summary>
internal sealed class FieldAccess<T>(BitfieldRepository repository, FieldCodec<T> codec)
{
    public RecordTable Table { get; } = repository.Table;

    public FieldCodec<T> Codec => codec;

    public async Task<T> GetAsync(RecordId id, int index, CancellationToken cancellationToken)
    {
        var (key, start) = Table.Locate(id);
        var bits = await Table
            .Backend.ExecuteAsync(
                key,
                codec.Layout.Get(codec.Checked(index)).MovedBy(start),
                cancellationToken
            )
            .ConfigureAwait(false);
        return codec.FromBits(bits!.Value);
    }

    public async Task<T> SetAsync(
        RecordId id,
        int index,
        T value,
        CancellationToken cancellationToken
    )
    {
        var (key, start) = Table.Locate(id);
        var set = codec.Set(index, value).MovedBy(start);
        return codec.FromBits(
            (
                await Table.Backend.ExecuteAsync(key, set, cancellationToken).ConfigureAwait(false)
            )!.Value
        );
    }

    public async Task<T> IncrementAsync(
        RecordId id,
        int index,
        long by,
        Overflow? overflow,
        CancellationToken cancellationToken
    )
    {
        var (key, start) = Table.Locate(id);
        var increment = codec.Layout.Increment(codec.Checked(index), by, overflow).MovedBy(start);
        return
            StoreMetrics.Observe(
                await Table
                    .Backend.IncrementAsync(key, increment, cancellationToken)
                    .ConfigureAwait(false)
            )
                is { } bits
            ? codec.FromBits(bits)
            : throw new BitfieldOverflowException(key, codec.Layout.Name, increment);
    }

    /// <summary>
    /// The type parameter is <typeparamref name="T"/> again, with the constraint that a nullable
    /// result needs.
    /// </summary>
    public async Task<TNumber?> TryIncrementAsync<TNumber>(
        FieldCodec<TNumber> numbers,
        RecordId id,
        int index,
        long by,
        CancellationToken cancellationToken
    )
        where TNumber : struct
    {
        var (key, start) = Table.Locate(id);
        var increment = codec
            .Layout.Increment(codec.Checked(index), by, Overflow.Fail)
            .MovedBy(start);
        return
            StoreMetrics.Observe(
                await Table
                    .Backend.IncrementAsync(key, increment, cancellationToken)
                    .ConfigureAwait(false)
            )
                is { } bits
            ? numbers.FromBits(bits)
            : null;
    }
}
