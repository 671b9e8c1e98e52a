namespace BitfieldMapper;

/// <summary>How a move's stage goes forward in the recorded layout.</summary>
internal static class RecordedMoves
{
    private const string VacatedMark = " before its move";

    /// <summary>A field whose move, if it has one, is recorded for the first time.</summary>
    public static FieldLayout Begin(FieldLayout field) =>
        field.Move is { HasStarted: true, Turns: null } ? Started(field, turns: 0) : field;

    /// <summary>A build's field, given that the same move is recorded.</summary>
    public static FieldLayout Continue(FieldLayout recorded, FieldLayout field)
    {
        if (recorded.Move!.Turns is not { } turns)
        {
            return Begin(field);
        }

        var isTurn = field.Move!.HasStarted == recorded.Move.IsRolledBack;
        return Started(field, isTurn ? turns + 1 : turns);
    }

    /// <summary>The layout once no value of some fields is left in its old place.</summary>
    /// <param name="fields">The fields.</param>
    /// <param name="atStart">What was recorded when the finish began.</param>
    /// <param name="recorded">What is recorded now.</param>
    public static RecordLayout Finish(FieldLayout[] fields, RecordLayout? atStart, RecordLayout? recorded)
    {
        if (atStart is null || recorded is null)
        {
            throw new BitfieldLayoutException(
                "The recorded layout vanished during the finish. Check that the data is still there, and run it again.",
                []
            );
        }

        var finished = Array.FindAll(recorded.MovingFields, moving =>
            Array.Exists(fields, field => field.Offset == moving.Offset)
        );
        foreach (var field in finished)
        {
            var earlier = Array.Find(atStart.MovingFields, other => other.Offset == field.Offset);
            if (field.Move is not { HasStarted: true, IsRolledBack: false } || earlier?.Move!.Turns != field.Move.Turns)
            {
                throw new BitfieldLayoutException(
                    $"A build with MovingTo on {UserText.Escape($"{recorded.Name}.{field.Name}")} started during the finish, and may have written to the old place. Stop it, and run the finish again.",
                    []
                );
            }
        }

        return recorded.With(
            recorded.Fields.Select(field => finished.Contains(field) ? field.NewPlace : field),
            recorded.Retired.Concat(finished.Select(field => Retire(field.OldPlace)))
        );
    }

    /// <summary>The layout from before the finish of some moves.</summary>
    /// <param name="recorded">What is recorded now.</param>
    /// <param name="moves">The moves. One that is unfinished, or whose field has been removed, is passed over.</param>
    /// <param name="marksKey">The key that says to look for the moves' marks.</param>
    public static RecordLayout Reopen(RecordLayout recorded, MovedBits[] moves, StoreKey marksKey)
    {
        var fields = recorded.Fields.ToList();
        var retired = recorded.Retired.ToList();
        foreach (var (from, to) in moves)
        {
            var isRemoved = retired.Exists(place => place.Offset == to && !IsVacated(place));
            if (isRemoved || retired.Find(place => place.Offset == from && IsVacated(place)) is not { } old)
            {
                continue;
            }

            var position = fields.FindIndex(field => field.Offset == to && field.Move is null);
            if (position < 0)
            {
                throw new BitfieldLayoutException(
                    $"A node has {UserText.Escape(recorded.Name)} records from before the move out of bit {from}, and that field has gone on to a further move. "
                        + $"Restore the node from a later backup, or every node from one time. To start as it is, delete {UserText.Quote(marksKey.Name)}.",
                    []
                );
            }

            fields[position] = Begin(
                fields[position].WithMove(new(old.Type, old.Offset, old.Length, hasStarted: true))
            );
            retired.Remove(old);
        }

        return recorded.With(fields, retired);
    }

    /// <summary>
    /// The old place of a finished move. It stays retired, because deploy 2 may come back. Its name
    /// is no member's, so that no field can return to it.
    /// </summary>
    public static FieldLayout Retire(FieldLayout oldPlace) =>
        new(oldPlace.Name + VacatedMark, oldPlace.Type, oldPlace.Offset, length: oldPlace.Length);

    /// <summary>Whether a retired field is such a place, and so holds no data.</summary>
    public static bool IsVacated(FieldLayout retired) => retired.Name.EndsWith(VacatedMark, StringComparison.Ordinal);

    private static FieldLayout Started(FieldLayout field, long turns)
    {
        var move = field.Move!;
        return field.WithMove(new FieldMove(move.Type, move.Offset, move.Length, hasStarted: true) { Turns = turns });
    }
}
