using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>
/// The latest run on each field that can still take writes. Folding moves a write ahead of others, which is sound only
/// while none of those shares a bit with its field, so an overlapping field closes every run.
/// </summary>
internal sealed class OpenRuns
{
    private readonly Dictionary<long, int> _byOffset = [];

    // The bits that open runs cover, by 64-bit word.
    private readonly Dictionary<long, ulong> _claimed = [];

    public bool TryFind(long offset, out int run) => _byOffset.TryGetValue(offset, out run);

    /// <summary>Gives an open field a later run.</summary>
    public void Replace(long offset, int run) => _byOffset[offset] = run;

    public void Open(long offset, BitfieldType type, int run)
    {
        var word = offset >> 6;
        var shift = (int)(offset & 63);
        var mask = ulong.MaxValue << (64 - type.Width);
        while (!TryClaim(word, mask >> shift) || (shift + type.Width > 64 && !TryClaim(word + 1, mask << (64 - shift))))
        {
            _byOffset.Clear();
            _claimed.Clear();
        }

        _byOffset[offset] = run;
    }

    private bool TryClaim(long word, ulong bits)
    {
        ref var claimed = ref CollectionsMarshal.GetValueRefOrAddDefault(_claimed, word, out _);
        var free = (claimed & bits) == 0;
        claimed |= bits;
        return free;
    }
}
