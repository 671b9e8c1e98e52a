using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>
/// One key as an array of equal-width integers: cell n is the field at <c>#n</c>. Unwritten cells
/// are zero. Thread-safe.
/// </summary>
public sealed class PackedArray
{
    private const int MaxBytesPerCommand = 1 << 20;
    private const int MaxAtomicBytes = 4096;

    // The result then takes 2 GiB.
    private const int MaxCellsPerRead = 1 << 28;

    private readonly StoreBackend _backend;
    private readonly StoreKey _key;

    /// <summary>Opens an array. Nothing is sent, and the key grows only as far as it is written.</summary>
    /// <param name="store">The store that holds it.</param>
    /// <param name="key">Its key.</param>
    /// <param name="type">The type of each cell, such as <c>"u4"</c>.</param>
    /// <param name="length">
    /// The number of cells. They must fit the store's <see cref="BitfieldStore.MaxKeyBytes"/>.
    /// </param>
    /// <param name="overflow">
    /// The policy of increments that name none. With <see cref="Overflow.Saturate"/>, sets clamp too.
    /// </param>
    public PackedArray(
        BitfieldStore store,
        string key,
        BitfieldType type,
        long length,
        Overflow overflow = Overflow.Wrap
    )
    {
        ArgumentNullException.ThrowIfNull(store);
        type.ThrowIfDefault(nameof(type));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(length);
        _backend = store.Backend;
        _key = store.Resolve(key) with { Owner = nameof(PackedArray) };
        Type = type;
        Length = length;
        Overflow = Operation.Checked(overflow);
        store.RequireRoom(key, BitfieldType.Word.Clamp((((Int128)length * type.Width) + 7) / 8), nameof(length));
    }

    /// <summary>The type of each cell.</summary>
    public BitfieldType Type { get; }

    /// <summary>The number of cells.</summary>
    public long Length { get; }

    /// <summary>The policy of increments that name none.</summary>
    public Overflow Overflow { get; }

    // A multiple of eight cells is always whole bytes.
    private int CellsPerCommand => MaxBytesPerCommand / Type.Width * 8;

    /// <summary>Reads a cell.</summary>
    public async Task<long> GetAsync(long index, CancellationToken cancellationToken = default) =>
        (
            await _backend
                .ExecuteAsync(_key, Operation.Get(Type, OffsetOf(index)), cancellationToken)
                .ConfigureAwait(false)
        )!.Value;

    /// <summary>Writes a cell, and returns its old value.</summary>
    /// <exception cref="ArgumentOutOfRangeException">
    /// The value does not fit, and the policy is not to saturate. Nothing is sent.
    /// </exception>
    public async Task<long> SetAsync(long index, long value, CancellationToken cancellationToken = default)
    {
        var set = Operation.Set(Type, OffsetOf(index), Fit(value, index, nameof(value)));
        return (await _backend.ExecuteAsync(_key, set, cancellationToken).ConfigureAwait(false))!.Value;
    }

    /// <summary>Adds an amount, which may be negative, under the array's policy. Returns the new value.</summary>
    /// <exception cref="BitfieldOverflowException">
    /// The policy is <see cref="Overflow.Fail"/> and the result does not fit.
    /// </exception>
    [OverloadResolutionPriority(1)] // A last argument of "default" is a token, not Overflow.Wrap.
    public Task<long> IncrementAsync(long index, long by, CancellationToken cancellationToken = default) =>
        IncrementAsync(index, by, Overflow, cancellationToken);

    /// <summary>Adds an amount under the given policy. Returns the new value.</summary>
    /// <exception cref="BitfieldOverflowException">
    /// The policy is <see cref="Overflow.Fail"/> and the result does not fit.
    /// </exception>
    public async Task<long> IncrementAsync(
        long index,
        long by,
        Overflow overflow,
        CancellationToken cancellationToken = default
    )
    {
        var increment = Operation.Increment(Type, OffsetOf(index), by, overflow);
        return StoreMetrics.Observe(
            nameof(PackedArray),
            await _backend.IncrementAsync(_key, increment, cancellationToken).ConfigureAwait(false)
        ) ?? throw new BitfieldOverflowException(_key, $"cell {index}", by, Type.DescribeRange());
    }

    /// <summary>
    /// Adds an amount and returns the new value, or changes nothing and returns null where it would overflow.
    /// </summary>
    public async Task<long?> TryIncrementAsync(long index, long by, CancellationToken cancellationToken = default) =>
        StoreMetrics.Observe(
            nameof(PackedArray),
            await _backend
                .IncrementAsync(_key, Operation.Increment(Type, OffsetOf(index), by, Overflow.Fail), cancellationToken)
                .ConfigureAwait(false)
        );

    /// <summary>
    /// Reads <paramref name="count"/> cells as bytes and decodes them locally. Each MiB is read at
    /// one instant.
    /// </summary>
    /// <remarks>One call reads at most 268,435,456 cells.</remarks>
    public async Task<long[]> GetRangeAsync(long start, int count, CancellationToken cancellationToken = default)
    {
        CheckRange(start, count);
        if (count > MaxCellsPerRead)
        {
            throw new ArgumentOutOfRangeException(
                nameof(count),
                $"One call reads at most {MaxCellsPerRead} cells, not {count}. Read the range in several calls."
            );
        }
        var values = GC.AllocateUninitializedArray<long>(count);
        await Pipeline
            .ForEachAsync(Split(start, start + count), Pipeline.LargeCommands, ReadAsync, cancellationToken)
            .ConfigureAwait(false);
        return values;

        async ValueTask ReadAsync((long Start, int Count) slice)
        {
            var bytes = await _backend.ReadAsync(_key, BytesOf(slice), cancellationToken).ConfigureAwait(false);
            var cells = values.AsSpan((int)(slice.Start - start), slice.Count);
            PackedCells.Read(bytes, (slice.Start * Type.Width) & 7, Type, cells);
        }
    }

    /// <summary>
    /// Writes consecutive cells, all checked first. Up to 4 KiB of them are written at one instant;
    /// more take several commands.
    /// </summary>
    public async Task SetRangeAsync(
        long start,
        IReadOnlyList<long> values,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(values);
        CheckRange(start, values.Count);
        for (var i = 0; i < values.Count; i++)
        {
            Fit(values[i], start + i, nameof(values));
        }

        // Cells that share a byte with a neighbour outside the range cannot go by SETRANGE, so they
        // are split off.
        var end = start + values.Count;
        var alignedStart = (start + 7) & ~7L;
        var slices =
            (long)values.Count * Type.Width <= MaxAtomicBytes * 8
                ? Split(start, end)
                : [.. Split(start, alignedStart), .. Split(alignedStart, end & ~7L), .. Split(end & ~7L, end)];
        await Pipeline
            .ForEachAsync(
                slices,
                Pipeline.LargeCommands,
                slice => WriteAsync(slice, values, (int)(slice.Start - start), cancellationToken),
                cancellationToken
            )
            .ConfigureAwait(false);
    }

    /// <summary>Deletes the key, which makes every cell zero. Returns whether it existed.</summary>
    public async Task<bool> DeleteAsync(CancellationToken cancellationToken = default) =>
        await _backend.SendAsync(new DeleteString(_key), cancellationToken).ConfigureAwait(false) is not null;

    /// <summary>
    /// Deletes the key after a positive time, or never if that is null. Returns whether it exists. If it does not, no
    /// expiry is set, so call this after a write.
    /// </summary>
    public async Task<bool> ExpireAsync(TimeSpan? timeToLive, CancellationToken cancellationToken = default) =>
        await _backend
            .SendAsync(new ExpireKey(_key, Expiry.Checked(timeToLive), OnlyString: true), cancellationToken)
            .ConfigureAwait(false);

    private async ValueTask WriteAsync(
        (long Start, int Count) slice,
        IReadOnlyList<long> values,
        int first,
        CancellationToken cancellationToken
    )
    {
        var range = BytesOf(slice);
        var offset = (slice.Start * Type.Width) & 7;
        var bitCount = (long)slice.Count * Type.Width;
        var bytes = new byte[range.Length];
        for (var i = 0; i < slice.Count; i++)
        {
            BitPacking.Write(bytes, offset + ((long)i * Type.Width), Type, Type.Clamp(values[first + i]));
        }

        var change = RecordWriter.Copy(bytes, new BitRun(offset, offset + bitCount));
        await _backend.RunAsync(new(_key, range.Start, change), cancellationToken).ConfigureAwait(false);
    }

    private IEnumerable<(long Start, int Count)> Split(long start, long end)
    {
        for (; start < end; start += CellsPerCommand)
        {
            yield return (start, (int)Math.Min(CellsPerCommand, end - start));
        }
    }

    private ByteRange BytesOf((long Start, int Count) slice) =>
        ByteRange.OfBits(slice.Start * Type.Width, (long)slice.Count * Type.Width);

    private long OffsetOf(long index) =>
        (ulong)index < (ulong)Length
            ? index * Type.Width
            : throw new ArgumentOutOfRangeException(
                nameof(index),
                $"The {_key} has no cell {index}: use 0 to {Length - 1}."
            );

    private void CheckRange(long start, int count)
    {
        if (start < 0 || count < 0 || start > Length - count)
        {
            throw new ArgumentOutOfRangeException(
                nameof(start),
                $"{count} cells from {start} do not lie in the {_key}, which has {Length}."
            );
        }
    }

    private long Fit(long value, long index, string parameter) =>
        Overflow == Overflow.Saturate || Type.Holds(value)
            ? Type.Clamp(value)
            : throw new ArgumentOutOfRangeException(
                parameter,
                $"Cell {index} of the {_key} cannot hold {value}: {Type.DescribeRange()}."
            );
}
