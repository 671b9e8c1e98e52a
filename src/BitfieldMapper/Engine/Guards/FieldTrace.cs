namespace BitfieldMapper;

/// <summary>
/// Follows every possible starting value of one field through an update's steps at once.
/// Neighbouring values move together, so a few pieces describe them all; a step that refuses drops pieces.
/// </summary>
internal sealed class FieldTrace(BitfieldType type)
{
    private List<Piece> _pieces = [new(type.MinValue, type.MaxValue, type.MinValue, IsFlat: false)];

    public BitfieldType Type => type;

    public void Follow(in Step step)
    {
        var operation = step.Operation;
        var before = _pieces;
        _pieces = new(before.Count);
        foreach (var piece in before)
        {
            if (!operation.Writes)
            {
                Keep(piece.Where(step.Required.Min, step.Required.Max));
            }
            else if (piece.IsFlat || operation.Kind == OperationKind.Set)
            {
                Keep(piece, operation, flatten: true);
            }
            else if (operation.Overflow == Overflow.Wrap)
            {
                var lastBeforeWrap = (Int128)piece.Value + type.MaxValue - operation.ResultFrom(piece.Value)!.Value;
                Keep(piece.Where(piece.Value, lastBeforeWrap), operation, flatten: false);
                Keep(piece.Where(lastBeforeWrap + 1, long.MaxValue), operation, flatten: false);
            }
            else
            {
                var (lowest, highest) = ((Int128)type.MinValue - operation.Value, (Int128)type.MaxValue - operation.Value);
                Keep(piece.Where(long.MinValue, lowest - 1), operation, flatten: true);
                Keep(piece.Where(lowest, highest), operation, flatten: false);
                Keep(piece.Where(highest + 1, long.MaxValue), operation, flatten: true);
            }
        }
    }

    /// <summary>The starting values that no step refused, in order.</summary>
    public ValueRange[] Survivors()
    {
        var ranges = new List<ValueRange>(_pieces.Count);
        foreach (var piece in _pieces)
        {
            if (ranges is [.., var last] && last.Max + 1 == piece.First)
            {
                ranges[^1] = last with { Max = piece.Last };
            }
            else
            {
                ranges.Add(new(piece.First, piece.Last));
            }
        }

        return [.. ranges];
    }

    private void Keep(Piece? piece, in Operation write, bool flatten)
    {
        if (piece is { } written && write.ResultFrom(written.Value) is { } value)
        {
            Keep(written with { Value = value, IsFlat = flatten });
        }
    }

    private void Keep(Piece? piece)
    {
        if (piece is not { } next)
        {
            return;
        }

        // Rejoining keeps a long run of steps from leaving a piece behind for each.
        if (_pieces is [.., var last] && last.Last + 1 == next.First && last.IsFlat == next.IsFlat && last.ValueAt(next.First) == next.Value)
        {
            _pieces[^1] = last with { Last = next.Last };
        }
        else
        {
            _pieces.Add(next);
        }
    }

    /// <summary>Starting values First to Last, of which First now holds Value. The others hold the same if flat, and else count up from it.</summary>
    private readonly record struct Piece(long First, long Last, long Value, bool IsFlat)
    {
        public Int128 ValueAt(long start) => IsFlat ? Value : (Int128)Value + start - First;

        /// <summary>The part whose present values lie from <paramref name="min"/> to <paramref name="max"/>.</summary>
        public Piece? Where(Int128 min, Int128 max)
        {
            var (low, high) = (Int128.Max(min, Value), Int128.Min(max, ValueAt(Last)));
            return low > high ? null : IsFlat ? this : new((long)(low - Value + First), (long)(high - Value + First), (long)low, IsFlat: false);
        }
    }
}
