namespace BitfieldMapper;

/// <summary>
/// Holds the order of a move's deploys, for one field of two layouts. What else has changed is
/// found by comparing <see cref="Before"/> with <see cref="After"/>, which have no moves.
/// </summary>
internal sealed class MoveComparison
{
    private readonly List<(bool IsBreaking, string What)> _changes = [];

    public MoveComparison(FieldLayout old, FieldLayout field)
    {
        if (field.Move is { HasStarted: true } && field.IsAt(old.Places[0]))
        {
            Safe($"is back at deploy 2 of its move from {Bits(field.OldPlace)}");
            Vacated = field.OldPlace;
            field = field.NewPlace;
        }

        if (old.Move is { HasStarted: true } && old.IsAt(field.Places[0]))
        {
            CompareWithUnfinished(old);
            old = old.NewPlace;
        }

        Before = old.Places[0];
        After = field.Places[0];
        Merged = RecordedMoves.Begin(field);
        if (old.Move is null && field.Move is not null)
        {
            CompareWithNoMove(old, field);
        }
        else if (old.Move is not null && field.Move is null)
        {
            CompareWithMove(old, field);
        }
        else if (old.Move is not null)
        {
            CompareMoves(old, field);
        }
    }

    public IReadOnlyList<(bool IsBreaking, string What)> Changes => _changes;

    public FieldLayout Before { get; private set; }

    public FieldLayout After { get; private set; }

    /// <summary>The field to record. A move's stage never goes back.</summary>
    public FieldLayout Merged { get; private set; }

    /// <summary>A new place that the field claims, whose bits must never have been used.</summary>
    public FieldLayout? Claimed { get; private set; }

    /// <summary>The old place of a finished move, which the build still reads and clears.</summary>
    public FieldLayout? Vacated { get; }

    private static bool HaveSameBits(FieldLayout a, FieldLayout b) => a.IsAt(b) && a.Length == b.Length;

    private static string Bits(FieldLayout place) =>
        FormattableString.Invariant($"{place.TypeText} at bit {place.Offset}");

    // Only a recorded layout knows whether the finish has run.
    private void CompareWithUnfinished(FieldLayout old)
    {
        if (old.Move!.Turns is null)
        {
            Safe("ends its move. Deploy this only after FinishMovesAsync");
        }
        else
        {
            Breaking(
                $"may still have values in {Bits(old.OldPlace)}. Keep MovedFrom until FinishMovesAsync has run. "
                    + "If it has, a restore or a failover has undone it: run it again, or 'bitfield finish-moves'"
            );
        }
    }

    private void CompareWithNoMove(FieldLayout old, FieldLayout field)
    {
        if (old.IsAt(field))
        {
            After = field.NewPlace;
            Breaking(
                "has finished its move, so the build with MovingTo is too old. Deploy the one with MovedFrom, or a later one"
            );
        }
        else if (field.Move!.HasStarted)
        {
            Breaking("starts a move that running builds do not know. Deploy a build with MovingTo first");
        }
        else if (old.Count > field.Move.Count)
        {
            Breaking($"would leave elements behind. Give its old place the Length {old.Count}");
        }
        else
        {
            Announce(field);
        }
    }

    private void CompareWithMove(FieldLayout old, FieldLayout field)
    {
        if (old.IsAt(field))
        {
            Before = old.NewPlace;
            Breaking(
                $"still has its values in {Bits(old.OldPlace)}. Deploy a build with MovedFrom first, and then run FinishMovesAsync"
            );
        }
        else if (old.Move!.HasStarted)
        {
            Breaking(
                $"has begun to move to {Bits(old)}, where this build would not look. Deploy the build with MovingTo, or a later one"
            );
        }
        else if (field.Count > old.Move.Count)
        {
            Breaking($"cannot grow while it is moving to {Bits(old)}. Grow it with the Length of MovingTo");
        }
        else
        {
            Merged = field.At(old.Type, old.Offset, old.Length, field.Rules, old.Move);
            Safe($"is from before its move to {Bits(old)}, whose bits stay reserved");
        }
    }

    private void CompareMoves(FieldLayout old, FieldLayout field)
    {
        var hasSameOldPlace = HaveSameBits(old.OldPlace, field.OldPlace);
        var (hadStarted, starts) = (old.Move!.HasStarted, field.Move!.HasStarted);
        if (hasSameOldPlace && HaveSameBits(old, field))
        {
            Merged = RecordedMoves.Continue(old, field);
            if ((hadStarted && !old.Move.IsRolledBack) != starts)
            {
                Safe(
                    starts
                        ? $"starts its move from {Bits(field.OldPlace)}. Deploy this only once every process has MovingTo"
                        : "goes back to deploy 1 of its move"
                );
            }
        }
        else if (hasSameOldPlace && !hadStarted && !starts && old.Count == old.Move.Count)
        {
            // Until deploy 2, only the elements that an array gains are written to the new place.
            Announce(field);
        }
        else
        {
            Breaking(
                $"differs from its move from {Bits(old.OldPlace)} to {Bits(old)}. Declare that move, and finish it first"
            );
        }
    }

    private void Announce(FieldLayout field)
    {
        Claimed = field.NewPlace;
        Safe($"will move there from {Bits(field.OldPlace)}");
    }

    private void Safe(string what) => _changes.Add((IsBreaking: false, what));

    private void Breaking(string what) => _changes.Add((IsBreaking: true, what));
}
