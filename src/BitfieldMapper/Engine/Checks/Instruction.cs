namespace BitfieldMapper;

/// <summary>What an update's steps are made of: a write, or a read whose value must lie in a range.</summary>
/// <param name="Operation">The write or the read.</param>
/// <param name="Required">The values that a read admits.</param>
/// <param name="RefusesZero">Whether zero is left out of those.</param>
internal readonly record struct Instruction(
    Operation Operation,
    ValueRange Required = default,
    bool RefusesZero = false
)
{
    /// <summary>Runs the instruction, and returns false where it is refused.</summary>
    public bool TryExecute(Span<byte> bytes) =>
        Operation.Execute(bytes) is { } reply && (Operation.Writes || Admits(reply));

    private bool Admits(long value) => Required.Contains(value) && !(RefusesZero && value == 0);
}
