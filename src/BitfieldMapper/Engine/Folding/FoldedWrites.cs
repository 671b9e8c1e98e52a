using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>Writes to one key, in order, each folded into the latest run on its field where possible.</summary>
internal sealed class FoldedWrites
{
    private readonly List<WriteRun> _runs = [];
    private readonly OpenRuns _open = new();

    /// <summary>Returns whether the write folded into an earlier one.</summary>
    public bool Add(Operation write)
    {
        var runs = CollectionsMarshal.AsSpan(_runs);
        var fieldIsOpen = _open.TryFind(write.Offset, out var latest) && runs[latest].Type == write.Type;
        if (fieldIsOpen && runs[latest].TryFold(write))
        {
            return true;
        }

        if (fieldIsOpen)
        {
            _open.Replace(write.Offset, _runs.Count);
        }
        else
        {
            _open.Open(write.Offset, write.Type, _runs.Count);
        }

        _runs.Add(new(write));
        return false;
    }

    public Operation[] ToArray()
    {
        var operations = new List<Operation>(_runs.Count);
        foreach (var run in _runs)
        {
            run.AppendTo(operations);
        }

        return [.. operations];
    }
}
