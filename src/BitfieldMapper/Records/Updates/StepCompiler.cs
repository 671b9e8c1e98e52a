using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>
/// Lowers steps to instructions. What each kind of step means is written here, and only here.
/// </summary>
internal sealed class StepCompiler
{
    // Most updates are built afresh for each call.
    [ThreadStatic]
    private static StepCompiler? _reusable;

    private readonly List<Instruction> _instructions = [];

    private ReadOnlySpan<Instruction> Instructions => CollectionsMarshal.AsSpan(_instructions);

    /// <summary>The change that makes the steps to a whole record, all or nothing.</summary>
    public static Change Compile(RecordLayout layout, ReadOnlySpan<Step> steps)
    {
        var instructions = Lower(steps).Instructions;
        return new()
        {
            Length = layout.Size,
            Checks = Guard.For(instructions),
            Operations = WritesOf(instructions),
        };
    }

    /// <summary>
    /// The steps' writes with their own policies, for a client that makes no checks first.
    /// </summary>
    public static Operation[] UncheckedWrites(ReadOnlySpan<Step> steps) =>
        [
            .. Lower(steps)
                ._instructions.Select(instruction => instruction.Operation)
                .Where(operation => operation.Writes),
        ];

    /// <summary>
    /// Makes the steps to a record's bytes, and returns what refused the first that is refused.
    /// After a refusal the bytes mean nothing.
    /// </summary>
    public static string? Replay(ReadOnlySpan<Step> steps, Span<byte> record)
    {
        string? refusedBy = null;
        foreach (var step in steps)
        {
            foreach (var instruction in Lower([step]).Instructions)
            {
                if (!instruction.TryExecute(record))
                {
                    refusedBy ??= step.Field.Name;
                }
            }
        }

        return refusedBy;
    }

    private static StepCompiler Lower(ReadOnlySpan<Step> steps)
    {
        var compiler = _reusable ??= new();
        compiler._instructions.Clear();
        foreach (ref readonly var step in steps)
        {
            compiler.Add(step);
        }

        return compiler;
    }

    private static Operation[] WritesOf(ReadOnlySpan<Instruction> instructions)
    {
        var count = 0;
        foreach (ref readonly var instruction in instructions)
        {
            count += instruction.Operation.Writes ? 1 : 0;
        }

        var writes = new Operation[count];
        var next = 0;
        foreach (ref readonly var instruction in instructions)
        {
            if (instruction.Operation.Writes)
            {
                writes[next++] = instruction.Operation.Unfailing;
            }
        }

        return writes;
    }

    private void Add(in Step step)
    {
        var field = step.Field;
        _instructions.Add(
            step.Kind switch
            {
                StepKind.Set => new(field.Set(step.Index, step.Value)),
                StepKind.Increment => new(field.Increment(step.Index, step.Value, step.Overflow)),
                _ => new(field.Get(step.Index), new(step.Value, step.Max)),
            }
        );
    }
}
