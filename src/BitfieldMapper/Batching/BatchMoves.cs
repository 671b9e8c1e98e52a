namespace BitfieldMapper;

/// <summary>Keeps the steps of a batch's writes to moving fields, to plan them again.</summary>
internal sealed class BatchMoves(RecordTable table, BlockList<BatchWrite> writes)
{
    private readonly Dictionary<int, RecordSteps> _asked = [];

    /// <summary>The time that the batch's counts go by.</summary>
    public long Now { get; set; }

    public void Remember(int write, RecordSteps asked) => _asked.Add(write, asked);

    /// <summary>
    /// Whether a write may join a command. If an earlier write to its record is stale, this one
    /// must be stale too, or it would overtake it.
    /// </summary>
    /// <param name="write">The write.</param>
    /// <param name="premised">For each record, the command's first change with premises.</param>
    public bool MayJoin(in BatchWrite write, Dictionary<long, Change> premised)
    {
        var record = write.Bytes.Start / table.Layout.Size;
        if (premised.TryGetValue(record, out var first))
        {
            return write.Change?.Premises.SequenceEqual(first.Premises) == true;
        }

        if (write.Change is { PremiseCount: > 0 } change)
        {
            premised.Add(record, change);
        }

        return true;
    }

    /// <summary>Prepares the next attempt of writes that were stale.</summary>
    public Task MakeWayAsync(StoreKey key, List<(int Write, Memory<byte> Found)> stale) =>
        Task.WhenAll(
            stale
                .GroupBy(item => writes[item.Write].Start)
                .Select(async record =>
                {
                    // They have the same premises, so what clears one's way clears the others'.
                    var (first, found) = record.First();
                    await table
                        .Mover.MakeWayAsync(
                            new(key, record.Key),
                            _asked[first].Steps,
                            found,
                            movesAll: false,
                            CancellationToken.None
                        )
                        .ConfigureAwait(false);
                    foreach (var (write, _) in record)
                    {
                        Replan(write, found.Span);
                    }
                })
        );

    /// <summary>The same in a copy of the record. False if a value is in both places.</summary>
    public bool TryMakeWayIn(Span<byte> record, int write)
    {
        if (!writes[write].Change!.IsStale(record))
        {
            return true;
        }

        if (!Mover.TryMoveIn(record, _asked[write].Steps.Span))
        {
            return false;
        }

        if (writes[write].Change!.IsStale(record))
        {
            Replan(write, record);
        }

        return true;
    }

    private void Replan(int write, ReadOnlySpan<byte> found)
    {
        var asked = _asked[write];
        var steps = MovingSteps.Follow(asked.Steps.Span, found);
        writes[write].Change = asked.TargetOf(StepCompiler.Compile(table.Layout, steps, Now), Now).Change;
    }
}
