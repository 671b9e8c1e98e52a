using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>For generated code: a generated codec as an object that the library can call.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class RecordCodec<TRecord>
{
    private readonly Func<TRecord, byte[]> _encode;
    private readonly Func<ReadOnlySpan<byte>, TRecord> _decode;

    /// <summary>Wraps a generated codec.</summary>
    /// <param name="layout">The record's layout.</param>
    /// <param name="encode">Checks a record and gives its bytes.</param>
    /// <param name="decode">Reads a record from bytes of any length.</param>
    public RecordCodec(RecordLayout layout, Func<TRecord, byte[]> encode, Func<ReadOnlySpan<byte>, TRecord> decode)
    {
        Layout = layout;
        _encode = encode;
        _decode = decode;
        EncodeUnbounded = encode;
        RecordEquality<TRecord>.Codec ??= this;
    }

    /// <summary>For a record with bounds: its bytes without them, as data that is already stored may be.</summary>
    public Func<TRecord, byte[]> EncodeUnbounded { get; init; }

    internal RecordLayout Layout { get; }

    internal byte[] Encode(TRecord record) => _encode(record);

    internal TRecord Decode(ReadOnlySpan<byte> bytes) => _decode(bytes);
}
