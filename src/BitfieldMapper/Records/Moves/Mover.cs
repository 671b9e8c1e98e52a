namespace BitfieldMapper;

/// <summary>Does what a table's writes need when a value is not where they took it to be.</summary>
internal sealed class Mover(RecordTable table)
{
    // After a rollback to deploy 1 most values have moved, and following each would double the
    // round trips.
    private bool _lastHadMoved;

    // Most callers repeat one step, such as a reward of 50.
    private Compiled? _latest;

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
        _lastHadMoved ? Array.ConvertAll(steps.ToArray(), step => step with { Place = Place.New }) : steps;

    public Change Compile(ReadOnlySpan<Step> steps, long now)
    {
        if (steps is not [{ DependsOnTime: false } step])
        {
            return StepCompiler.Compile(table.Layout, steps, now);
        }

        var latest = _latest;
        if (latest?.Step != step)
        {
            latest = new(step, StepCompiler.Compile(table.Layout, steps, now));
            _latest = latest;
        }

        return latest.Change;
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
    public List<MovingValue> Behind(ReadOnlySpan<byte> record) =>
        MovingValue.FindAll(table.Layout, record, (value, bytes) => value.HasStarted && value.OldIn(bytes) != 0);

    /// <summary>Moves the values that steps need in a copy of a record. False if one is in both places.</summary>
    public static bool TryMoveIn(Span<byte> record, ReadOnlySpan<Step> steps)
    {
        foreach (var value in Behind(steps, record))
        {
            if (value.IsInBothPlaces(record))
            {
                return false;
            }

            value.Field.Write(record, value.Index, value.OldIn(record));
        }

        return true;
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

    private sealed record Compiled(Step Step, Change Change);
}
