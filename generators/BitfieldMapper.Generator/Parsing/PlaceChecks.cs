using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>Checks that each place of a field lies in the record, and has its own bits.</summary>
internal sealed class PlaceChecks(
    IReadOnlyList<(Member Member, FieldModel Field)> fields,
    int? packedSize,
    Findings findings
)
{
    // An overlap is reported at the later of the two, which is the less likely to hold values.
    private readonly List<Place> _places =
    [
        .. fields.SelectMany(pair => PlacesOf(pair.Member, pair.Field)).OrderBy(place => place.Role),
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
        for (var i = 0; i < _places.Count; i++)
        {
            var place = _places[i];
            if (place.Bits.End > RecordLimits.MaxRecordBytes * 8L)
            {
                var bytes = (place.Bits.End + 7) / 8;
                findings.Add(Rules.RecordTooLarge, place.Location, place.Name, bytes);
            }
            else if (_places.Take(i).FirstOrDefault(place.Overlaps) is { } other)
            {
                ReportOverlap(place, other);
            }
        }
    }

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

    private void ReportOverlap(Place place, Place other)
    {
        var mixesWidths = (place.Bits.IsIndexed || other.Bits.IsIndexed) && place.Bits.Width != other.Bits.Width;
        var why = mixesWidths ? ", because #n counts in each field's own width" : "";
        var free = FreeOffset(place);
        var advice = (free, place.Role) switch
        {
            (not null, _) => $"move it to the free offset {free}",
            (_, Role.NewAndEmpty) => "the record is out of room, so choose a narrower type, or migrate to a new record",
            _ => "each place of a move needs its own bits, so give it the offset that it had in the deploy before",
        };
        findings.AddWithFix(
            Rules.Overlap,
            place.Location,
            free is null ? null : $"{free}",
            place.Name,
            place.Description,
            other.Name,
            other.Description,
            why,
            advice
        );
    }

    // A place that holds a move's values gets none: another offset would leave them behind.
    private long? FreeOffset(Place place)
    {
        var taken = _places.Where(other => other != place).Select(other => other.Bits).ToList();
        return place.Role switch
        {
            Role.Only => FreeBits.Next(place.Bits, taken),
            Role.NewAndEmpty => FreeBits.ForMove(place.Bits, taken, packedSize),
            _ => null,
        };
    }

    private sealed class Place(string name, BitSpan bits, Role role, Location? location)
    {
        public string Name => name;

        public BitSpan Bits => bits;

        public Role Role => role;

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
