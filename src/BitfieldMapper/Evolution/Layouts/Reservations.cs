namespace BitfieldMapper;

/// <summary>
/// Keeps a recorded layout readable by releases 1.0 and 1.1 for as long as their builds are safe.
/// They would refuse a move that is announced, or an array that has grown. So the field is stored
/// as they know it, and its new bits as a retired field with a special name, which they keep.
/// </summary>
internal static class Reservations
{
    /// <summary>The layout to store in place of another, which is null for none.</summary>
    public static RecordLayout Hide(RecordLayout layout, RecordLayout? stored)
    {
        var reserved = new List<FieldLayout>();
        FieldLayout[] fields = [.. layout.Fields.Select(Hide)];
        FieldLayout[] retired = [.. layout.Retired.Select(Hide)];
        return layout.With(fields, [.. retired, .. reserved]);

        FieldLayout Hide(FieldLayout field)
        {
            if (field.Move is { HasStarted: false })
            {
                reserved.Add(new(NameOfNewPlace(field.OldPlace), field.Type, field.Offset, length: field.Length));
                field = field.OldPlace;
            }

            var known = stored?.Fields.Concat(stored.Retired).FirstOrDefault(other => other.Offset == field.Offset);
            if (field.Move is null && known?.Length is { } length && length < field.Length)
            {
                reserved.Add(
                    new(NameOfGrowth(field), field.Type, field.OffsetOf(length), length: field.Length - length)
                );
                field = field.At(field.Type, field.Offset, length, field.Rules);
            }

            return field;
        }
    }

    /// <summary>The layout that a stored one stands for.</summary>
    public static RecordLayout Reveal(RecordLayout stored)
    {
        var used = new List<FieldLayout>();
        FieldLayout[] fields = [.. stored.Fields.Select(Reveal)];
        FieldLayout[] retired = [.. stored.Retired.Select(Reveal)];
        return used.Count == 0 ? stored : stored.With(fields, retired.Except(used));

        FieldLayout Reveal(FieldLayout field)
        {
            if (Take(NameOfGrowth(field)) is { } growth)
            {
                field = field.At(field.Type, field.Offset, field.Count + growth.Count, field.Rules);
            }

            if (Take(NameOfNewPlace(field)) is { } place)
            {
                var move = new FieldMove(field.Type, field.Offset, field.Length, hasStarted: false);
                field = field.At(place.Type, place.Offset, place.Length, field.Rules, move);
            }

            return field;
        }

        FieldLayout? Take(string name)
        {
            var reservation = stored.Retired.FirstOrDefault(field => field.Name == name);
            if (reservation is not null)
            {
                used.Add(reservation);
            }

            return reservation;
        }
    }

    // They name the field by its offset, because a build of those releases may rename it.
    private static string NameOfNewPlace(FieldLayout field) =>
        FormattableString.Invariant($"new place of the field at bit {field.Offset}");

    private static string NameOfGrowth(FieldLayout field) =>
        FormattableString.Invariant($"more of the array at bit {field.Offset}");
}
