using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>For generated code: a generated codec as an object that the library can call.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
/// <param name="layout">The record's layout.</param>
/// <param name="encode">Checks a record and gives its bytes.</param>
/// <param name="decode">Reads a record from bytes of any length.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class RecordCodec<TRecord>(
    RecordLayout layout,
    Func<TRecord, byte[]> encode,
    Func<ReadOnlySpan<byte>, TRecord> decode
)
{
    private readonly Func<TRecord, byte[]> _encode = encode;

    /// <summary>For a record with bounds: its bytes without them, as data that is already stored may be.</summary>
    public Func<TRecord, byte[]> EncodeUnbounded { get; init; } = encode;

    internal RecordLayout Layout => layout;

    internal byte[] Encode(TRecord record) => _encode(record);

    internal TRecord Decode(ReadOnlySpan<byte> bytes) => decode(bytes);
}
