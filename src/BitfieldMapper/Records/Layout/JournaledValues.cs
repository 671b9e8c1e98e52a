namespace BitfieldMapper;

/// <summary>A record's journaled fields, with a value for each element of an array.</summary>
internal sealed class JournaledValues(FieldLayout[] fields)
{
    private readonly AuditedValue[] _all =
    [
        .. fields.SelectMany(field => Enumerable.Range(0, field.Count).Select(index => ValueOf(field, index))),
    ];

    /// <summary>Those with a bit that a change writes. Its range starts with the record.</summary>
    public AuditedValue[] WrittenBy(Change change)
    {
        if (change.Deletes || change.Bytes is not null)
        {
            return _all;
        }

        Span<bool> isWritten = stackalloc bool[_all.Length];
        var first = 0;
        foreach (var field in fields)
        {
            foreach (ref readonly var operation in change.Operations.AsSpan())
            {
                Mark(isWritten[first..], field, operation);
                if (field.Move is not null)
                {
                    Mark(isWritten[first..], field.OldPlace, operation);
                }
            }

            first += field.Count;
        }

        return Marked(isWritten);
    }

    private static AuditedValue ValueOf(FieldLayout field, int index)
    {
        var label = JournalRow.Label(field.Name, field.Length is null ? null : index);
        return field.Moves(index)
            ? new(label, field.Get(index), field.OldPlace.Get(index))
            : new(label, field.Get(index));
    }

    /// <summary>Marks the elements of a place that share a bit with an operation.</summary>
    private static void Mark(Span<bool> elements, FieldLayout place, in Operation operation)
    {
        var start = Math.Max(operation.Offset, place.Offset) - place.Offset;
        var end = Math.Min(operation.Offset + operation.Type.Width, place.End) - place.Offset;
        if (start < end)
        {
            var width = place.Type.Width;
            elements[(int)(start / width)..(int)((end + width - 1) / width)].Fill(true);
        }
    }

    private AuditedValue[] Marked(ReadOnlySpan<bool> isMarked)
    {
        var count = isMarked.Count(true);
        if (count == _all.Length)
        {
            return _all;
        }

        var marked = new AuditedValue[count];
        var next = 0;
        for (var i = 0; next < count; i++)
        {
            if (isMarked[i])
            {
                marked[next++] = _all[i];
            }
        }

        return marked;
    }
}
