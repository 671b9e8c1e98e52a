using BitfieldMapper.Generator;

namespace BitfieldMapper.CodeFixes;

/// <summary>Chooses the wider places to offer for a field.</summary>
internal static class WiderPlaces
{
    private const int MostChoices = 3;

    private static readonly int[] UsualWidths = [8, 16, 32, 48, 64];

    /// <summary>Narrowest first. Empty where the kind or the record allows none.</summary>
    public static List<BitSpan> For(StoredField stored)
    {
        var bits = stored.Field.Bits;
        var widest = bits.IsSigned ? 64 : 63;
        var places = new List<BitSpan>();
        foreach (var width in UsualWidths.Select(width => Math.Min(width, widest)))
        {
            var last = places.LastOrDefault() ?? bits;
            if (places.Count == MostChoices || HoldsEveryValue(last, stored.Field.Kind))
            {
                return places;
            }

            if (width <= bits.Width)
            {
                continue;
            }

            if (Place(stored, width) is { } place)
            {
                places.Add(place);
                continue;
            }

            // A packed record may still have room for less than a usual width.
            var tight = Enumerable
                .Range(last.Width + 1, width - last.Width - 1)
                .Select(narrower => Place(stored, narrower))
                .LastOrDefault(fitting => fitting is not null);
            return tight is null ? places : [.. places, tight];
        }

        return places;
    }

    private static bool HoldsEveryValue(BitSpan bits, MemberKind kind) =>
        bits.Max >= kind.Readable.Max && (!bits.IsSigned || bits.Min <= kind.Readable.Min);

    private static BitSpan? Place(StoredField stored, int width)
    {
        var field = stored.Field;
        var wider = field.Bits with { Width = width, IsIndexed = false };
        if (field.Kind.MoveProblem(field.Bits, wider) is not null)
        {
            return null;
        }

        return stored.Room.For(wider, prefersByte: true) is { } offset ? wider with { Offset = offset } : null;
    }
}
