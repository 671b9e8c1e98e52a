using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>
/// Follows every possible starting value of one field through its instructions at once. Neighbouring values move
/// together, so a few pieces describe them all; a refusal drops pieces.
/// </summary>
internal sealed class FieldTrace
{
    private readonly List<ValueRange> _survivors = [];
    private readonly List<Piece> _pieces = [];
    private readonly List<Piece> _before = [];
    private BitfieldType _type;

    public void Start(BitfieldType type)
    {
        _type = type;
        _pieces.Clear();
        _pieces.Add(new(type.MinValue, type.MaxValue, type.MinValue, IsFlat: false));
    }

    public void Follow(in Instruction instruction)
    {
        var operation = instruction.Operation;
        _before.Clear();
        _before.AddRange(_pieces);
        _pieces.Clear();
        foreach (var piece in _before)
        {
            if (instruction.RefusesZero)
            {
                Keep(piece.Where(instruction.Required.Min, Math.Min(instruction.Required.Max, -1)));
                Keep(piece.Where(Math.Max(instruction.Required.Min, 1), instruction.Required.Max));
            }
            else if (!operation.Writes)
            {
                Keep(piece.Where(instruction.Required.Min, instruction.Required.Max));
            }
            else if (piece.IsFlat || operation.Kind == OperationKind.Set)
            {
                Keep(piece, operation, flatten: true);
            }
            else if (operation.Overflow == Overflow.Wrap)
            {
                var lastBeforeWrap = (Int128)piece.Value + _type.MaxValue - operation.ResultFrom(piece.Value)!.Value;
                Keep(piece.Where(piece.Value, lastBeforeWrap), operation, flatten: false);
                Keep(piece.Where(lastBeforeWrap + 1, long.MaxValue), operation, flatten: false);
            }
            else
            {
                var lowest = (Int128)_type.MinValue - operation.Value;
                var highest = (Int128)_type.MaxValue - operation.Value;
                Keep(piece.Where(long.MinValue, lowest - 1), operation, flatten: true);
                Keep(piece.Where(lowest, highest), operation, flatten: false);
                Keep(piece.Where(highest + 1, long.MaxValue), operation, flatten: true);
            }
        }
    }

    /// <summary>The starting values that nothing refused, in order. Valid until the next start.</summary>
    public ReadOnlySpan<ValueRange> Survivors()
    {
        _survivors.Clear();
        foreach (var piece in _pieces)
        {
            if (_survivors is [.., var last] && last.Max + 1 == piece.First)
            {
                _survivors[^1] = last with { Max = piece.Last };
            }
            else
            {
                _survivors.Add(new(piece.First, piece.Last));
            }
        }

        return CollectionsMarshal.AsSpan(_survivors);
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

        // Rejoining keeps a long run of instructions from leaving a piece behind for each.
        if (
            _pieces is [.., var last]
            && last.Last + 1 == next.First
            && last.IsFlat == next.IsFlat
            && last.ValueAt(next.First) == next.Value
        )
        {
            _pieces[^1] = last with { Last = next.Last };
        }
        else
        {
            _pieces.Add(next);
        }
    }

    /// <summary>
    /// Starting values First to Last, of which First now holds Value. The others hold the same if
    /// flat, and else count up from it.
    /// </summary>
    private readonly record struct Piece(long First, long Last, long Value, bool IsFlat)
    {
        public Int128 ValueAt(long start) => IsFlat ? Value : (Int128)Value + start - First;

        /// <summary>
        /// The piece whose present values lie from <paramref name="min"/> to
        /// <paramref name="max"/>.
        /// </summary>
        public Piece? Where(Int128 min, Int128 max)
        {
            var low = Int128.Max(min, Value);
            var high = Int128.Min(max, ValueAt(Last));
            if (low > high)
            {
                return null;
            }

            if (IsFlat)
            {
                return this;
            }

            return new((long)(low - Value + First), (long)(high - Value + First), (long)low, IsFlat: false);
        }
    }
}
