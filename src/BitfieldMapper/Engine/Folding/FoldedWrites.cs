using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>
/// Writes to one key, in order, each folded into the latest run on its field where possible.
/// That moves it ahead of other writes, which is sound only while none of those shares a bit with the field.
/// </summary>
internal sealed class FoldedWrites
{
    private readonly List<WriteRun> _runs = [];

    // The runs that can still take writes, by offset, and the bits that they cover, by 64-bit word.
    // Many keys get a single write, so these wait for a second one.
    private Dictionary<long, int>? _open;
    private Dictionary<long, ulong>? _claimed;

    public int Count => _runs.Count;

    public void Add(in Operation write)
    {
        if (_runs.Count > 0)
        {
            if (_open is null)
            {
                (_open, _claimed) = ([], []);
                Open(_runs[0].Offset, _runs[0].Type, 0);
            }

            if (_open.TryGetValue(write.Offset, out var index) && _runs[index].Type == write.Type)
            {
                if (CollectionsMarshal.AsSpan(_runs)[index].TryFold(write))
                {
                    return;
                }

                _open[write.Offset] = _runs.Count;
            }
            else
            {
                Open(write.Offset, write.Type, _runs.Count);
            }
        }

        _runs.Add(new(write));
    }

    /// <summary>Returns the folded writes, and starts afresh.</summary>
    public Operation[] Drain()
    {
        var operations = new List<Operation>(_runs.Count);
        foreach (ref readonly var run in CollectionsMarshal.AsSpan(_runs))
        {
            run.AppendTo(operations);
        }

        _runs.Clear();
        (_open, _claimed) = (null, null);
        return [.. operations];
    }

    private void Open(long offset, BitfieldType type, int index)
    {
        var (word, shift, mask) = (offset >> 6, (int)(offset & 63), ulong.MaxValue << (64 - type.Width));
        if (!TryClaim(word, mask >> shift) || (shift + type.Width > 64 && !TryClaim(word + 1, mask << (64 - shift))))
        {
            _open!.Clear();
            _claimed!.Clear();
            Open(offset, type, index);
        }

        _open![offset] = index;
    }

    private bool TryClaim(long word, ulong bits)
    {
        ref var claimed = ref CollectionsMarshal.GetValueRefOrAddDefault(_claimed!, word, out _);
        var free = (claimed & bits) == 0;
        claimed |= bits;
        return free;
    }
}
