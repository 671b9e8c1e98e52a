using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>Reads, writes and updates records, whether they are packed or have a key each.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
public abstract partial class BitfieldRepository<TRecord> : BitfieldRepository
{
    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected BitfieldRepository(BitfieldStore store, RecordCodec<TRecord> codec)
        : base(store, codec.Layout) => Codec = codec;

    internal RecordCodec<TRecord> Codec { get; }

    /// <summary>Reads a record. As in Redis, a missing key reads as zeros, and so do the bits past the end of a short one.</summary>
    public async Task<TRecord> GetAsync(RecordId id, CancellationToken cancellationToken = default) =>
        Codec.Decode(await Table.ReadAsync(id, cancellationToken).ConfigureAwait(false));

    /// <summary>Reads two fields at one instant, with one BITFIELD_RO.</summary>
    public async Task<(T1, T2)> GetAsync<T1, T2>(RecordId id, Field<TRecord, T1> first, Field<TRecord, T2> second, CancellationToken cancellationToken = default)
    {
        var bits = await GetBitsAsync(id, [first?.Layout, second?.Layout], cancellationToken).ConfigureAwait(false);
        return (first!.Decode(bits[0]), second!.Decode(bits[1]));
    }

    /// <summary>Reads three fields at one instant, with one BITFIELD_RO.</summary>
    public async Task<(T1, T2, T3)> GetAsync<T1, T2, T3>(
        RecordId id, Field<TRecord, T1> first, Field<TRecord, T2> second, Field<TRecord, T3> third, CancellationToken cancellationToken = default)
    {
        var bits = await GetBitsAsync(id, [first?.Layout, second?.Layout, third?.Layout], cancellationToken).ConfigureAwait(false);
        return (first!.Decode(bits[0]), second!.Decode(bits[1]), third!.Decode(bits[2]));
    }

    /// <summary>Reads four fields at one instant, with one BITFIELD_RO.</summary>
    public async Task<(T1, T2, T3, T4)> GetAsync<T1, T2, T3, T4>(
        RecordId id, Field<TRecord, T1> first, Field<TRecord, T2> second, Field<TRecord, T3> third, Field<TRecord, T4> fourth, CancellationToken cancellationToken = default)
    {
        var bits = await GetBitsAsync(id, [first?.Layout, second?.Layout, third?.Layout, fourth?.Layout], cancellationToken).ConfigureAwait(false);
        return (first!.Decode(bits[0]), second!.Decode(bits[1]), third!.Decode(bits[2]), fourth!.Decode(bits[3]));
    }

    /// <summary>Writes every field at once. Bits outside the fields, and the key's expiry, stay as they are.</summary>
    /// <exception cref="ArgumentException">A value does not fit its field. Nothing is sent.</exception>
    public async Task SetAsync(RecordId id, TRecord record, CancellationToken cancellationToken = default) =>
        await Table.WriteAsync(Table.Locate(id), Codec.Encode(record), cancellationToken).ConfigureAwait(false);

    /// <summary>Applies every step of an update or none, in one round trip. A refused update does not even create the key.</summary>
    public async Task<UpdateResult<TRecord>> UpdateAsync(RecordId id, RecordUpdate<TRecord> update, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(update);
        var (key, start) = Table.Locate(id);
        var compiled = update.Compile();
        return compiled.Replay(Codec, await Table.Backend.ChangeAsync(key, compiled.At(start), cancellationToken).ConfigureAwait(false));
    }

    private ValueTask<long?[]> GetBitsAsync(RecordId id, FieldLayout?[] fields, CancellationToken cancellationToken)
    {
        var (key, start) = Table.Locate(id);
        var reads = Array.ConvertAll(fields, field => (field ?? throw new ArgumentNullException(nameof(fields))).Get(0).MovedBy(start));
        return Table.Backend.ExecuteAsync(key, reads, cancellationToken);
    }
}
