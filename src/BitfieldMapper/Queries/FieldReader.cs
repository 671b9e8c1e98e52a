using System.Buffers.Binary;

namespace BitfieldMapper;

/// <summary>Reads one field of a page's records. A count is read as it stands at one moment.</summary>
internal sealed class FieldReader(FieldLayout layout, long now)
{
    private readonly long _periodStart = layout.Reset?.FirstDayAt(now) ?? 0;
    private long[] _numbers = [];

    /// <summary>Whether it reads counts, of which a refilling one is full where it is all zeros.</summary>
    public bool IsCount { get; } = layout.IsCount;

    public bool IsShifted { get; } = layout.IsShifted;

    /// <summary>The number at each index, also where it holds no record. They last until the next call.</summary>
    public ReadOnlySpan<long> Read(in RecordPage page)
    {
        if (_numbers.Length < page.Length)
        {
            _numbers = new long[page.Length];
        }

        var numbers = _numbers.AsSpan(0, page.Length);
        for (var index = ReadWholeWords(page, numbers); index < numbers.Length; index++)
        {
            numbers[index] = layout.Read(page.RecordIn(index), 0);
        }

        for (var index = 0; IsCount && index < numbers.Length; index++)
        {
            numbers[index] = CountOf(numbers[index]);
        }

        return numbers;
    }

    /// <summary>The fast way, for as long as one word of the page holds the field. Returns how many it read.</summary>
    private int ReadWholeWords(in RecordPage page, Span<long> numbers)
    {
        var bitsBefore = (int)(layout.Offset & 7);
        var spareBits = 64 - layout.Type.Width;
        if (bitsBefore > spareBits || layout.Move is not null)
        {
            return 0;
        }

        // The shift spreads a sign, which the mask takes off an unsigned field again.
        var mask = layout.Type.IsSigned ? -1 : layout.Type.MaxValue;
        var bytes = page.Bytes;
        var size = page.Size;
        var index = 0;
        for (
            var at = (int)(layout.Offset >> 3);
            index < numbers.Length && at <= bytes.Length - sizeof(long);
            at += size
        )
        {
            var word = BinaryPrimitives.ReadInt64BigEndian(bytes.Slice(at, sizeof(long)));
            numbers[index++] = ((word << bitsBefore) >> spareBits) & mask;
        }

        return index;
    }

    private long CountOf(long bits)
    {
        if (layout.Reset is not { } reset)
        {
            return layout.Refill!.CountAt(bits, now);
        }

        return reset.DayOf(bits) < _periodStart ? 0 : reset.CountOf(bits);
    }
}
