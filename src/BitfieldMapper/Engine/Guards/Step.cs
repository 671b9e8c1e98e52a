namespace BitfieldMapper;

/// <summary>
/// One part of an all-or-nothing update: a write, or a read whose value must lie in
/// <see cref="Required"/>.
/// </summary>
internal readonly record struct Step(Operation Operation, ValueRange Required = default)
{
    /// <summary>Runs the step, and returns false where it is refused.</summary>
    public bool TryExecute(Span<byte> bytes) =>
        Operation.Execute(bytes) is { } reply
        && (Operation.Writes || (Required.Min <= reply && reply <= Required.Max));
}
