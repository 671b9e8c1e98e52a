using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>
/// Writes to one key, in order, each folded into the latest run on its field where possible.
/// </summary>
internal sealed class FoldedWrites
{
    private readonly List<WriteRun> _runs = [];

    // Writes in rising order of offset have nothing to fold into, so the index waits for the first
    // that steps back.
    private OpenRuns? _open;
    private long _risingEnd;

    public int Count => _runs.Count;

    public void Add(Operation write)
    {
        if (_open is null && write.Offset >= _risingEnd)
        {
            _risingEnd = write.Offset + write.Type.Width;
        }
        else if (
            !(_open ??= IndexRuns()).TryFind(write.Offset, out var index)
            || RunAt(index).Type != write.Type
        )
        {
            _open.Open(write.Offset, write.Type, _runs.Count);
        }
        else if (RunAt(index).TryFold(write))
        {
            return;
        }
        else
        {
            _open.Replace(write.Offset, _runs.Count);
        }

        _runs.Add(new(write));
    }

    /// <summary>Returns the folded writes, and starts afresh.</summary>
    public Operation[] Drain()
    {
        var operations = new List<Operation>(_runs.Count);
        for (var i = 0; i < _runs.Count; i++)
        {
            RunAt(i).AppendTo(operations);
        }

        _runs.Clear();
        _open = null;
        _risingEnd = 0;
        return [.. operations];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref WriteRun RunAt(int index) => ref CollectionsMarshal.AsSpan(_runs)[index];

    private OpenRuns IndexRuns()
    {
        var open = new OpenRuns();
        for (var i = 0; i < _runs.Count; i++)
        {
            open.Open(RunAt(i).Offset, RunAt(i).Type, i);
        }

        return open;
    }
}
