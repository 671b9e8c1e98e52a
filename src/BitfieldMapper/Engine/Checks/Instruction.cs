namespace BitfieldMapper;

/// <summary>
/// What an update's steps are made of: a write, or a read whose value must lie in <see cref="Required"/>.
/// </summary>
internal readonly record struct Instruction(Operation Operation, ValueRange Required = default)
{
    /// <summary>Runs the instruction, and returns false where it is refused.</summary>
    public bool TryExecute(Span<byte> bytes) =>
        Operation.Execute(bytes) is { } reply && (Operation.Writes || Required.Contains(reply));
}
