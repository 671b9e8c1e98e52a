namespace BitfieldMapper;

/// <summary>A record that is decoded when it is first read, and only once. Most callers read none, or one.</summary>
internal sealed class LazyRecord<TRecord>
{
    private readonly Change? _change;
    private readonly RecordCodec<TRecord>? _codec;
    private volatile byte[]? _bytes;
    private TRecord _value = default!;

    public LazyRecord(TRecord value) => _value = value;

    /// <param name="codec">Decodes it.</param>
    /// <param name="bytes">Nothing may write to them afterwards.</param>
    /// <param name="change">Is made to a copy of the bytes first.</param>
    public LazyRecord(RecordCodec<TRecord> codec, byte[] bytes, Change? change = null)
    {
        _codec = codec;
        _bytes = bytes;
        _change = change;
    }

    public TRecord Value
    {
        get
        {
            if (_bytes is not null)
            {
                Decode();
            }

            return _value;
        }
    }

    // A record can be mutable, so every reader must get the same one.
    private void Decode()
    {
        lock (this)
        {
            if (_bytes is not { } bytes)
            {
                return;
            }

            if (_change is not null)
            {
                bytes = [.. bytes];
                _change.WriteTo(bytes);
            }

            _value = _codec!.Decode(bytes);
            _bytes = null;
        }
    }
}
