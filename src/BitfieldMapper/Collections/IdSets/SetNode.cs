namespace BitfieldMapper;

internal enum SetOperator
{
    Intersect,
    Union,
    SymmetricExcept,
    Except,
}

/// <summary>The tree of an expression.</summary>
internal abstract class SetNode
{
    /// <summary>The number of leaves, each counted as often as it occurs.</summary>
    public abstract int Size { get; }

    public abstract void AddLeaves(HashSet<Chunks> leaves);

    public abstract bool Contains(Func<Chunks, bool> leafContains);

    /// <summary>
    /// Adds the combinations for one chunk, and returns their result as a source; null where the
    /// chunk is known to be empty.
    /// </summary>
    public abstract int? Compile(ChunkProgram program);

    public sealed class Leaf(Chunks chunks) : SetNode
    {
        public override int Size => 1;

        public override void AddLeaves(HashSet<Chunks> leaves) => leaves.Add(chunks);

        public override bool Contains(Func<Chunks, bool> leafContains) => leafContains(chunks);

        public override int? Compile(ChunkProgram program) => program.Input(chunks);
    }

    public sealed class Branch(SetOperator operation, SetNode[] operands) : SetNode
    {
        public override int Size { get; } = operands.Sum(operand => operand.Size);

        public override void AddLeaves(HashSet<Chunks> leaves) =>
            Array.ForEach(operands, operand => operand.AddLeaves(leaves));

        public override bool Contains(Func<Chunks, bool> leafContains) =>
            operands
                .Select(operand => operand.Contains(leafContains))
                .Aggregate(
                    (left, right) =>
                        operation switch
                        {
                            SetOperator.Intersect => left && right,
                            SetOperator.Union => left || right,
                            SetOperator.SymmetricExcept => left != right,
                            _ => left && !right,
                        }
                );

        public override int? Compile(ChunkProgram program)
        {
            var mark = program.Mark;
            var sources = Array.ConvertAll(operands, operand => operand.Compile(program));
            int[] present = [.. sources.OfType<int>()];
            if (
                present.Length == 0
                || (operation == SetOperator.Intersect && present.Length < sources.Length)
                || (operation == SetOperator.Except && sources[0] is null)
            )
            {
                program.Rewind(mark);
                return null;
            }

            return operation switch
            {
                _ when present is [var only] => only,
                SetOperator.Intersect => program.Combine(BitOperator.And, present),
                SetOperator.Union => program.Combine(BitOperator.Or, present),
                SetOperator.SymmetricExcept => program.Combine(BitOperator.Xor, present),
                _ => program.Combine(BitOperator.Xor, [present[0], program.Combine(BitOperator.And, present)]),
            };
        }
    }
}
