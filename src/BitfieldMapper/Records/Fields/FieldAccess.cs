namespace BitfieldMapper;

/// <summary>One element of one field in the store; a single value is element 0.</summary>
/// <remarks>
/// Each call is prepared outside its state machine, which keeps the task that it returns small.
/// </remarks>
internal sealed class FieldAccess<T>(BitfieldRepository repository, FieldCodec<T> codec)
{
    public RecordTable Table { get; } = repository.Table;

    public FieldCodec<T> Codec => codec;

    public async Task<T> GetAsync(RecordId id, int index, CancellationToken cancellationToken) =>
        codec.FromBits(
            (
                await ExecuteAsync(id, codec.Layout.Get(codec.Checked(index)), cancellationToken)
                    .ConfigureAwait(false)
            )!.Value
        );

    public async Task<T> SetAsync(
        RecordId id,
        int index,
        T value,
        CancellationToken cancellationToken
    ) =>
        codec.FromBits(
            (
                await ExecuteAsync(id, codec.Set(index, value), cancellationToken)
                    .ConfigureAwait(false)
            )!.Value
        );

    public async Task<T> IncrementAsync(
        RecordId id,
        int index,
        long by,
        Overflow? overflow,
        CancellationToken cancellationToken
    )
    {
        var reply = await ExecuteAsync(id, Increment(index, by, overflow), cancellationToken)
            .ConfigureAwait(false);
        return StoreMetrics.Observe(reply) is { } bits
            ? codec.FromBits(bits)
            : throw new BitfieldOverflowException(
                Table.Locate(id).Key,
                codec.Layout.Name,
                Increment(index, by, overflow)
            );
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
        var reply = await ExecuteAsync(id, Increment(index, by, Overflow.Fail), cancellationToken)
            .ConfigureAwait(false);
        return StoreMetrics.Observe(reply) is { } bits ? numbers.FromBits(bits) : null;
    }

    private Operation Increment(int index, long by, Overflow? overflow) =>
        codec.Layout.Increment(codec.Checked(index), by, overflow);

    private ValueTask<long?> ExecuteAsync(
        RecordId id,
        Operation operation,
        CancellationToken cancellationToken
    )
    {
        var (key, start) = Table.Locate(id);
        return Table.Backend.IncrementAsync(key, operation.MovedBy(start), cancellationToken);
    }
}
