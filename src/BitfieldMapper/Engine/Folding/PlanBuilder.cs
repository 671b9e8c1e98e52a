namespace BitfieldMapper;

/// <summary>
/// Gathers writes and changes for one key into the changes of one plan, with the effect of making
/// them one at a time.
/// </summary>
internal sealed class PlanBuilder
{
    /// <summary>About a millisecond of the server's time, counted in subcommands.</summary>
    public const int MaxCost = 4096;

    private readonly FoldedWrites _writes = new();
    private readonly List<Change> _changes = [];
    private int _closedCost;

    public int Cost => _closedCost + _writes.Count;

    /// <summary>
    /// A guard costs the script about as much as several subcommands, and a window is read a word
    /// at a time.
    /// </summary>
    public static int CostOf(Change change) =>
        change.Operations.Length + (change.Window.Length / 8) + (change.Guard is null ? 0 : 8);

    public void Add(Operation operation)
    {
        if (operation.Writes)
        {
            _writes.Add(operation);
        }
    }

    public void Add(Change change)
    {
        if (change.Guard is not null)
        {
            // The guard must see exactly the writes before it, so nothing folds across.
            CloseWrites();
            _changes.Add(change);
            _closedCost += CostOf(change);
            return;
        }

        foreach (var operation in change.Operations)
        {
            // Without a guard it cannot overflow, so it may fold like a wrapping write.
            Add(
                (
                    operation.CanFail
                        ? Operation.Increment(
                            operation.Type,
                            operation.Offset,
                            operation.Value,
                            Overflow.Wrap
                        )
                        : operation
                ).MovedBy(change.Window.Start)
            );
        }
    }

    public Change[] Build()
    {
        CloseWrites();
        return [.. _changes];
    }

    private void CloseWrites()
    {
        if (_writes.Count > 0)
        {
            _closedCost += _writes.Count;
            _changes.Add(new(default, _writes.Drain()));
        }
    }
}
