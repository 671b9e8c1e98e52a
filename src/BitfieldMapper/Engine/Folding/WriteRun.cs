using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>
/// Consecutive writes to one field, folded into the one function of its old value that they amount to.
/// </summary>
internal struct WriteRun(Operation first)
{
    private Operation _write = first;

    // Takes the place of _write's value from the second saturating increment on.
    private Clamp? _clamp;

    public readonly BitfieldType Type => _write.Type;

    public readonly long Offset => _write.Offset;

    /// <summary>
    /// Takes in a later write to the same field, if the two still make one function. Writes that can fail never do.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryFold(Operation next)
    {
        if (_write.IsWrappingIncrement && next.IsWrappingIncrement)
        {
            // No field is wider than 64 bits, so the sum may wrap there too.
            _write = _write with { Value = unchecked(_write.Value + next.Value) };
            return true;
        }

        return !_write.CanFail && !next.CanFail && TryFoldOthers(next);
    }

    public readonly void AppendTo(List<Operation> operations)
    {
        if (_clamp is null)
        {
            operations.Add(_write);
        }
        else
        {
            _clamp.AppendTo(operations, Offset);
        }
    }

    private bool TryFoldOthers(Operation next)
    {
        if (next.Kind == OperationKind.Set)
        {
            this = new(next);
        }
        else if (_write.Kind == OperationKind.Set)
        {
            this = new(Operation.Set(Type, Offset, next.ResultFrom(_write.ResultFrom(0)!.Value)!.Value));
        }
        else if (next.Overflow == _write.Overflow)
        {
            Saturate(next.Value);
        }
        else
        {
            return false;
        }

        return true;
    }

    private void Saturate(long by)
    {
        if (_clamp is null)
        {
            (_clamp = new(Type)).Add(_write.Value);
        }

        _clamp.Add(by);
        if (_clamp.Constant is { } value)
        {
            this = new(Operation.Set(Type, Offset, value));
        }
    }
}
