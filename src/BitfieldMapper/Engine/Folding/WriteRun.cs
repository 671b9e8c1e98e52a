namespace BitfieldMapper;

/// <summary>Consecutive writes to one field, folded into the one function of its old value that they amount to.</summary>
internal struct WriteRun
{
    // A set, a wrapping sum or a write that can fail is this operation alone.
    // Saturating increments are clamp(x + _shift, _low, _high), where _low and _high are what the field's limits become.
    private Operation _write;
    private Int128 _shift;
    private long _low;
    private long _high;

    public WriteRun(in Operation write)
    {
        _write = write;
        if (IsClamp)
        {
            (_low, _high) = (write.Type.MinValue, write.Type.MaxValue);
            Saturate(write.Value);
        }
    }

    public readonly BitfieldType Type => _write.Type;

    public readonly long Offset => _write.Offset;

    private readonly bool IsClamp => _write is { Kind: OperationKind.Increment, Overflow: Overflow.Saturate };

    /// <summary>Takes in a later write to the same field, if the two still make one function. Writes that can fail never do.</summary>
    public bool TryFold(in Operation next)
    {
        if (_write.CanFail || next.CanFail)
        {
            return false;
        }

        if (next.Kind == OperationKind.Set)
        {
            _write = next;
        }
        else if (_write.Kind == OperationKind.Set)
        {
            BecomeConstant(next.ResultFrom(_write.ResultFrom(0)!.Value)!.Value);
        }
        else if (next.Overflow != _write.Overflow)
        {
            return false;
        }
        else if (IsClamp)
        {
            Saturate(next.Value);
        }
        else
        {
            // No field is wider than 64 bits, so the sum may wrap there too.
            _write = _write with { Value = unchecked(_write.Value + next.Value) };
        }

        return true;
    }

    /// <summary>Appends at least one write, because even a write that changes nothing creates and grows the key.</summary>
    public readonly void AppendTo(List<Operation> operations)
    {
        if (!IsClamp)
        {
            operations.Add(_write);
        }
        else if (_low == Type.Clamp(Type.MinValue + _shift) && _high == Type.Clamp(Type.MaxValue + _shift))
        {
            AppendSaturating(operations, _shift);
        }
        else
        {
            // Press the values that end at _low against the floor, then those that end at _high against the ceiling, and slide the rest into place.
            var (flatAtFloor, flatAtCeiling) = (_low - _shift - Type.MinValue, Type.MaxValue - (_high - _shift));
            AppendSaturating(operations, -flatAtFloor);
            AppendSaturating(operations, flatAtFloor + flatAtCeiling);
            AppendSaturating(operations, (Int128)_high - Type.MaxValue);
        }
    }

    private void Saturate(long by)
    {
        _shift += by;
        _low = Arithmetic.Add(Type, _low, by, Overflow.Saturate)!.Value;
        _high = Arithmetic.Add(Type, _high, by, Overflow.Saturate)!.Value;
        if (_low == _high)
        {
            BecomeConstant(_low);
        }
    }

    private void BecomeConstant(long value) => _write = Operation.Set(Type, Offset, value);

    // A distance across an i64 can exceed what one INCRBY takes.
    private readonly void AppendSaturating(List<Operation> operations, Int128 by)
    {
        do
        {
            var part = BitfieldType.Word.Clamp(by);
            operations.Add(_write with { Value = part });
            by -= part;
        }
        while (by != 0);
    }
}
