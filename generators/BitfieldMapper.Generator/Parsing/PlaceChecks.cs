using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>Checks that each place of a member lies in its record or group, and has its own bits.</summary>
internal sealed class PlaceChecks(
    Owner owner,
    IReadOnlyList<(Member Member, MemberModel Model)> members,
    Findings findings
)
{
    // An overlap is reported at the later of the two, which is the less likely to hold values.
    private readonly List<Place> _places =
    [
        .. members.SelectMany(pair => PlacesOf(pair.Member, pair.Model)).OrderBy(place => place.Role),
    ];

    private enum Role
    {
        Old,
        NewAndInUse,
        Only,
        NewAndEmpty,
    }

    public void Report()
    {
        var sound = new List<Place>();
        var overlaps = new List<(Place Place, Place Other)>();
        foreach (var place in _places.Where(CheckEnd))
        {
            if (sound.Find(place.Overlaps) is { } other)
            {
                overlaps.Add((place, other));
            }
            else
            {
                sound.Add(place);
            }
        }

        // A place that is to move takes no room where it is, and the one that it is offered is no longer free.
        var staying = overlaps
            .Where(pair => !pair.Place.MayMove || HasGrown(pair.Place, pair.Other) is not null)
            .Select(pair => pair.Place);
        var taken = sound.Concat(staying).Select(place => place.Bits).ToList();
        foreach (var (place, other) in overlaps)
        {
            ReportOverlap(place, other, taken);
        }

        var end = sound.Select(place => place.Bits.End).DefaultIfEmpty().Max();
        if (overlaps.Count == 0 && end > owner.NextFreeBit)
        {
            findings.AddWithFix(
                Rules.LowNextFreeBit,
                owner.Attribute!.SourceLocation(),
                $"{end}",
                owner.Type.Name,
                end - 1,
                end
            );
        }
    }

    /// <summary>The one of two places that is an array, if the other starts after its first element.</summary>
    private static Place? HasGrown(Place one, Place other)
    {
        var (first, second) = one.Bits.Offset < other.Bits.Offset ? (one, other) : (other, one);
        var isInside = first.Bits.Length is not null && second.Bits.Offset >= first.Bits.Offset + first.Bits.Width;
        return isInside && first.Role == Role.Only && second.Role != Role.NewAndEmpty ? first : null;
    }

    private static Place[] PlacesOf(Member member, MemberModel model) =>
        model is FieldModel field
            ? PlacesOf(member, field)
            : [new(model.Name, model.Bits, Role.Only, member.Location) { IsGroup = true }];

    private static Place[] PlacesOf(Member member, FieldModel field) =>
        field.Move switch
        {
            null => [new(field.Name, field.Bits, Role.Only, member.Location)],
            { HasStarted: false } =>
            [
                new(field.Name, field.Move.Old, Role.Old, member.Location),
                new(field.Name, field.Bits, Role.NewAndEmpty, member.MoveLocation),
            ],
            _ =>
            [
                new(field.Name, field.Move.Old, Role.Old, member.MoveLocation),
                new(field.Name, field.Bits, Role.NewAndInUse, member.Location),
            ],
        };

    private bool CheckEnd(Place place)
    {
        if (place.Bits.End > RecordLimits.MaxRecordBytes * 8L)
        {
            findings.Add(Rules.RecordTooLarge, place.Location, place.Name, (place.Bits.End + 7) / 8);
            return false;
        }

        if (!owner.IsRecord && place.Bits.End > owner.FixedBits)
        {
            findings.Add(
                Rules.BadGroup,
                place.Location,
                place.Name,
                $"takes {place.Description}, but {owner.Type.Name} has {owner.FixedBits} Bits; narrow it or put it in a second group, or raise Bits if no data is stored yet"
            );
            return false;
        }

        return true;
    }

    private void ReportOverlap(Place place, Place other, List<BitSpan> taken)
    {
        var room = new FreeBits(taken, owner.NextFreeBit, owner.FixedBits);
        if (HasGrown(place, other) is { } array)
        {
            var neighbour = array == place ? other : place;
            Report(array, neighbour, GrowthAdvice(array, neighbour, room), fix: null);
            return;
        }

        // A place that holds a move's values gets no offset: another would leave them behind.
        if (!place.MayMove)
        {
            Report(
                place,
                other,
                "each place of a move needs its own bits, so give it the offset that it had in the deploy before",
                fix: null
            );
            return;
        }

        if (room.For(place.Bits, prefersByte: place.Role == Role.NewAndEmpty) is not { } free)
        {
            Report(
                place,
                other,
                "the record is out of room, so choose a narrower type, or migrate to a new record",
                fix: null
            );
            return;
        }

        taken.Add(place.Bits with { Offset = free });
        var condition = place.Role == Role.Only ? "if it is the new one, " : "";
        Report(place, other, $"{condition}move it to the free offset {free}{owner.Doubt}", fix: $"{free}");
    }

    // No code fix, because only the user knows which of the two has changed.
    private string GrowthAdvice(Place array, Place neighbour, FreeBits room)
    {
        var bits = array.Bits;
        var growth =
            !array.IsGroup && room.For(bits, prefersByte: true) is { } free
                ? $"give its [Bits] the old Length, and add [MovingTo(\"{bits.Type}\", {free}, Length = {bits.Length})]"
                : "give it the old Length, and put the rest in a second array";
        return $"if the array has grown, {growth}; if '{neighbour.Name}' is new, remove its offset{owner.Doubt}";
    }

    private void Report(Place place, Place other, string advice, string? fix)
    {
        var mixesWidths = (place.Bits.IsIndexed || other.Bits.IsIndexed) && place.Bits.Width != other.Bits.Width;
        var why = mixesWidths ? ", because #n counts in each field's own width" : "";
        findings.AddWithFix(
            Rules.Overlap,
            place.Location,
            fix,
            place.Name,
            place.Description,
            other.Name,
            other.Description,
            why,
            advice
        );
    }

    private sealed class Place(string name, BitSpan bits, Role role, Location? location)
    {
        public string Name => name;

        public BitSpan Bits => bits;

        public Role Role => role;

        public bool IsGroup { get; init; }

        public bool MayMove => role is Role.Only or Role.NewAndEmpty;

        /// <summary>That of the attribute which gives its offset.</summary>
        public Location? Location => location;

        public string Description =>
            role switch
            {
                Role.Only => bits.Place,
                Role.Old => $"old {bits.Place}",
                _ => $"new {bits.Place}",
            };

        public bool Overlaps(Place other) => bits.Overlaps(other.Bits);
    }
}
