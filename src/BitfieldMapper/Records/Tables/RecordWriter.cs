namespace BitfieldMapper;

/// <summary>Turns encoded records into writes. Every path that stores a whole record comes through here.</summary>
/// <remarks>
/// Under deploy 1 of a move, it holds each value that has not moved to its old limits, so that the older build can
/// read it. The encoder cannot, because only the stored record shows whether a value has moved.
/// </remarks>
internal sealed class RecordWriter(RecordTable table)
{
    private readonly RecordLayout _layout = table.Layout;

    /// <summary>Whether a record that the encoder has accepted can still be clamped or refused.</summary>
    public bool HasOldLimits { get; } = Array.Exists(table.Layout.MovingFields, field => !field.Move!.HasStarted);

    /// <summary>Copies some runs of a record's bits.</summary>
    public static Change Copy(byte[] record, params ReadOnlySpan<BitRun> runs)
    {
        var isWhole = runs is [{ Start: 0 } only] && only.End == record.Length * 8L;
        return isWhole ? new() { Bytes = record } : new() { Operations = SetsFor(record, runs) };
    }

    public ValueTask<Outcome> SetAsync(RecordAddress address, byte[] record, CancellationToken cancellationToken) =>
        ExceedsOldLimits(record)
            ? FitAndSetAsync(address, record, cancellationToken)
            : table.RunAsync(address, Overwrite(record), cancellationToken);

    /// <summary>Writes one field of a record, and leaves the others as they are stored.</summary>
    public async ValueTask SetFieldAsync(
        RecordAddress address,
        byte[] record,
        FieldLayout field,
        CancellationToken cancellationToken
    )
    {
        await FitAsync(address, record, mayClamp: true, cancellationToken).ConfigureAwait(false);
        var runs = Array.ConvertAll(field.Places, place => new BitRun(place.Offset, place.End));
        await table.RunAsync(address, table.UnderRules(Copy(record, runs)), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Writes a record only if its key is missing.</summary>
    public async ValueTask<bool> TryCreateAsync(
        RecordId id,
        byte[] record,
        Expiry expiry,
        CancellationToken cancellationToken
    )
    {
        if (table.Source is not null)
        {
            throw new InvalidOperationException(
                $"The database says which {_layout.Name} records exist. To create one, insert its row."
            );
        }

        Fit(record, stored: [], mayClamp: true);
        var create = CommonPlans.Create(record, expiry);
        var outcome = await table.RunAsync(table.Locate(id), create, cancellationToken).ConfigureAwait(false);
        return outcome.Applied;
    }

    /// <summary>
    /// For a batch, which cannot read first. Where only the server can tell whether the record fits, it becomes steps,
    /// which can be refused.
    /// </summary>
    public (Change Change, Step[] Steps) CompileSet(byte[] record)
    {
        if (!ExceedsOldLimits(record))
        {
            return (Overwrite(record), Steps: []);
        }

        var steps = Steps.SetAll(_layout, record);
        return (StepCompiler.Compile(_layout, steps, now: 0), steps);
    }

    /// <summary>
    /// Makes a record fit what is stored. A moved value proves that deploy 2 has started, so the write stays safe
    /// whatever happens after this read.
    /// </summary>
    public async ValueTask FitAsync(
        RecordAddress address,
        byte[] record,
        bool mayClamp,
        CancellationToken cancellationToken
    )
    {
        if (ExceedsOldLimits(record))
        {
            var stored = await table.ReadFromPrimaryAsync(address, cancellationToken).ConfigureAwait(false);
            Fit(record, stored, mayClamp);
        }
    }

    /// <summary>Holds each value that has not moved to its old limits.</summary>
    /// <param name="record">The record to write.</param>
    /// <param name="stored">The record that it replaces; empty for none.</param>
    /// <param name="mayClamp">Whether a saturating field clamps, and does not refuse.</param>
    /// <exception cref="ArgumentOutOfRangeException">A value is past its old limits.</exception>
    public void Fit(byte[] record, ReadOnlySpan<byte> stored, bool mayClamp)
    {
        foreach (var value in PastOldLimits(record))
        {
            if (value.NewIn(stored) == 0)
            {
                var fitted = value.UnderOldLimits(_layout.Name, value.NewIn(record), mayClamp);
                value.Field.Write(record, value.Index, fitted);
            }
        }
    }

    /// <summary>
    /// For a record that fits. It writes the fields' bits alone, so that an older build leaves a newer build's fields
    /// as they are.
    /// </summary>
    /// <remarks>No initial value is left to apply, so only an expiry needs the rules.</remarks>
    public Change Overwrite(byte[] record)
    {
        if (_layout.Life != Expiry.Never)
        {
            return table.UnderRules(new() { Operations = SetsFor(record, _layout.Runs) });
        }

        // A long first run goes as bytes. Where an ACL lacks SETRANGE, BITFIELD stands in for it, which
        // it cannot do in a change with an audit.
        var first = _layout.Runs[0];
        var wholeBytes = (int)(first.End / 8);
        if (first.Start > 0 || wholeBytes <= Plan.MaxBytesAsWords || wholeBytes == record.Length || _layout.IsJournaled)
        {
            return Copy(record, _layout.Runs);
        }

        BitRun[] rest = [new(wholeBytes * 8L, first.End), .. _layout.Runs.AsSpan(1)];
        return new() { Bytes = record[..wholeBytes], Operations = SetsFor(record, rest) };
    }

    private static Operation[] SetsFor(byte[] record, ReadOnlySpan<BitRun> runs)
    {
        var sets = new List<Operation>();
        foreach (var run in runs)
        {
            BitPacking.AppendCopy(sets, record, run.Start, run.End - run.Start, start: 0);
        }

        return [.. sets];
    }

    private async ValueTask<Outcome> FitAndSetAsync(
        RecordAddress address,
        byte[] record,
        CancellationToken cancellationToken
    )
    {
        await FitAsync(address, record, mayClamp: true, cancellationToken).ConfigureAwait(false);
        return await table.RunAsync(address, Overwrite(record), cancellationToken).ConfigureAwait(false);
    }

    private bool ExceedsOldLimits(byte[] record) => HasOldLimits && PastOldLimits(record).Count > 0;

    // The encoder uses the new place only for a value that the old one cannot hold.
    private List<MovingValue> PastOldLimits(byte[] record) =>
        MovingValue.FindAll(_layout, record, (value, bytes) => !value.HasStarted && value.NewIn(bytes) != 0);
}
