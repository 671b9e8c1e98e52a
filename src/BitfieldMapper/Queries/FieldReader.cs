using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>
/// Reads one field of a page's records. A count is read as it stands at one moment.
/// </summary>
internal readonly struct FieldReader
{
    private readonly FieldLayout _field;
    private readonly BitfieldType _type;
    private readonly long _offset;
    private readonly bool _isCount;
    private readonly long _now;
    private readonly long _periodStart;

    public FieldReader(FieldLayout field, long now)
    {
        _field = field;
        _type = field.Type;
        _offset = field.Offset;
        _isCount = field.IsCount;
        _now = now;
        _periodStart = field.Reset?.FirstDayAt(now) ?? 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Read(in RecordPage page, int index)
    {
        var bits = BitPacking.Read(page.Bytes, (index * page.Size * 8L) + _offset, _type);
        return _isCount ? CountOf(bits) : bits;
    }

    private long CountOf(long bits)
    {
        if (_field.Reset is not { } reset)
        {
            return _field.Refill!.CountAt(bits, _now);
        }

        return reset.DayOf(bits) < _periodStart ? 0 : reset.CountOf(bits);
    }
}
