namespace BitfieldMapper;

/// <summary>Does what a table's writes need when a value is not where they took it to be.</summary>
internal sealed class Mover(RecordTable table)
{
    private readonly MovingValue[] _started = ValuesOf(table.Layout, hasStarted: true);
    private readonly MovingValue[] _announced = ValuesOf(table.Layout, hasStarted: false);

    // After a rollback to deploy 1 most values have moved, and following each would double the
    // round trips.
    private bool _lastHadMoved;

    // Most callers repeat one step, such as a reward of 50.
    private Tuple<Step, Change>? _latest;

    /// <summary>
    /// Whether it is deploy 1 of some move, where a write can meet the old limits.
    /// </summary>
    public bool KeepsOldLimits => _announced.Length > 0;

    /// <summary>The premises that no value of a started move is in its old place.</summary>
    public Check[] AllMoved { get; } =
    [
        .. table
            .Layout.MovingFields.Where(field => field.Move!.HasStarted)
            .Select(field => field.OldPlace)
            .SelectMany(place => Check.NoBitSet(place.Offset, place.End - place.Offset)),
    ];

    /// <summary>The steps, in the places where their values most likely are.</summary>
    public ReadOnlyMemory<Step> Guess(ReadOnlyMemory<Step> steps) =>
        _lastHadMoved
            ? Array.ConvertAll(steps.ToArray(), step => step with { Place = Place.New })
            : steps;

    public Change Compile(ReadOnlySpan<Step> steps, long now)
    {
        if (steps is not [{ DependsOnTime: false } step])
        {
            return StepCompiler.Compile(table.Layout, steps, now);
        }

        var latest = _latest;
        if (latest?.Item1 != step)
        {
            latest = new(step, StepCompiler.Compile(table.Layout, steps, now));
            _latest = latest;
        }

        return latest.Item2;
    }

    /// <summary>After a stale plan: moves some values, and returns the steps to try next.</summary>
    /// <param name="address">The record.</param>
    /// <param name="steps">The steps, whose values it moves.</param>
    /// <param name="found">The record, as the plan found it.</param>
    /// <param name="movesAll">Whether to move the record's other values too.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    public async ValueTask<Step[]> MakeWayAsync(
        RecordAddress address,
        ReadOnlyMemory<Step> steps,
        ReadOnlyMemory<byte> found,
        bool movesAll,
        CancellationToken cancellationToken
    )
    {
        var behind = Behind(steps.Span, found.Span);
        if (movesAll)
        {
            behind = [.. behind.Union(Behind(found.Span))];
        }

        if (MovingValue.FindConflict(behind, address, found.Span) is { } conflict)
        {
            throw conflict;
        }

        await MoveAsync(address, behind, cancellationToken).ConfigureAwait(false);
        var following = MovingSteps.Follow(steps.Span, found.Span);
        _lastHadMoved = Array.Exists(following, step => step.Place == Place.New);
        return following;
    }

    /// <summary>The values that steps depend on, and cannot use where they are.</summary>
    public static List<MovingValue> Behind(ReadOnlySpan<Step> steps, ReadOnlySpan<byte> record)
    {
        var behind = new HashSet<MovingValue>();
        foreach (var step in steps)
        {
            if (!step.Moves || step.Kind == StepKind.Set)
            {
                continue;
            }

            var value = new MovingValue(step.Field!, step.Index);
            if (value.HasStarted ? value.OldIn(record) != 0 : value.IsInBothPlaces(record))
            {
                behind.Add(value);
            }
        }

        return [.. behind];
    }

    /// <summary>The values of started moves that are still in their old places.</summary>
    public List<MovingValue> Behind(ReadOnlySpan<byte> record)
    {
        var behind = new List<MovingValue>(capacity: 1);
        foreach (var value in _started)
        {
            if (value.OldIn(record) != 0)
            {
                behind.Add(value);
            }
        }

        return behind;
    }

    /// <summary>Moves values whatever they have become, and returns whether it moved any.</summary>
    public async ValueTask<bool> MoveAsync(
        RecordAddress address,
        List<MovingValue> values,
        CancellationToken cancellationToken
    )
    {
        var moved = false;
        foreach (var some in values.Chunk(MoveValues.MaxValues))
        {
            var places = Array.ConvertAll(some, value =>
                (
                    value.Field.OldPlace.Get(value.Index).MovedBy(address.Start),
                    value.Field.NewPlace.Get(value.Index).MovedBy(address.Start)
                )
            );
            moved |= await table
                .Backend.SendAsync(new MoveValues(address.Key, places), cancellationToken)
                .ConfigureAwait(false);
        }

        return moved;
    }

    /// <summary>Whether an encoded record has a value that only a moved one may take.</summary>
    public bool ExceedsOldLimits(ReadOnlySpan<byte> record)
    {
        foreach (var value in _announced)
        {
            if (value.NewIn(record) != 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Holds an encoded record to the old limits of each value that has not moved.
    /// </summary>
    /// <param name="record">The record to write.</param>
    /// <param name="stored">The record that it replaces; empty for none.</param>
    /// <param name="mayClamp">Whether a saturating field clamps, and does not refuse.</param>
    public void Fit(byte[] record, ReadOnlySpan<byte> stored, bool mayClamp)
    {
        foreach (var value in _announced)
        {
            if (value.NewIn(record) is not 0 and var bits && value.NewIn(stored) == 0)
            {
                var fitted = value.UnderOldLimits(table.Layout.Name, bits, mayClamp);
                value.Field.Write(record, value.Index, fitted);
            }
        }
    }

    /// <summary>
    /// The same against the store. A moved value proves that deploy 2 has started, so the write
    /// stays safe whatever happens after this read.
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
            var stored = await table
                .ReadFromPrimaryAsync(address, cancellationToken)
                .ConfigureAwait(false);
            Fit(record, stored, mayClamp);
        }
    }

    private static MovingValue[] ValuesOf(RecordLayout layout, bool hasStarted) =>
        [
            .. layout
                .MovingFields.Where(field => field.Move!.HasStarted == hasStarted)
                .SelectMany(field =>
                    Enumerable.Range(0, field.Move!.Count).Select(i => new MovingValue(field, i))
                ),
        ];
}
