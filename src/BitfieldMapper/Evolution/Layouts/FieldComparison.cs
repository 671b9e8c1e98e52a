namespace BitfieldMapper;

/// <summary>What has changed for one field of a new layout, and how to record it.</summary>
internal sealed class FieldComparison
{
    private readonly RecordLayout _before;
    private readonly Dictionary<FieldLayout, FieldLayout> _predecessors;
    private readonly FieldLayout _field;
    private readonly List<LayoutChange> _changes = [];

    /// <param name="before">The old layout.</param>
    /// <param name="predecessors">From each new field to the one whose data it takes over.</param>
    /// <param name="field">The field.</param>
    public FieldComparison(RecordLayout before, Dictionary<FieldLayout, FieldLayout> predecessors, FieldLayout field)
    {
        _before = before;
        _predecessors = predecessors;
        _field = field;
        Merged = RecordedMoves.Begin(field);
        if (!predecessors.TryGetValue(field, out var old))
        {
            ReportAdded();
        }
        else if (field.Move is null && before.Retired.Where(RecordedMoves.IsVacated).Any(field.IsAt))
        {
            IsOutOfOrder = true;
            Breaking($"has moved to {old}, so this build is too old. Deploy the one with MovedFrom, or a later one");
        }
        else if (old.GroupBits is { } was && field.GroupBits is { } now && was != now)
        {
            Breaking(
                $"is in a group that changed its size from {was} to {now} bits. Keep its Bits, and put what does not fit in a second group"
            );
        }
        else
        {
            ComparePlaces(old);
            CompareMeanings(old);
            CompareNames(old);
        }
    }

    public IReadOnlyList<LayoutChange> Changes => _changes;

    /// <summary>The field, with all that other builds may have stored in it.</summary>
    public FieldLayout Merged { get; private set; }

    /// <summary>An old place that the recorded layout must retire, if any.</summary>
    public FieldLayout? Vacated { get; private set; }

    /// <summary>Whether a build of a move has come at the wrong time.</summary>
    public bool IsOutOfOrder { get; private set; }

    private void ReportAdded()
    {
        if (_field.Places.All(place => RequireUnused(place.Offset, place.End)))
        {
            Safe($"was added{WithoutInitial("It is")}");
        }
    }

    private void ComparePlaces(FieldLayout old)
    {
        var move = new MoveComparison(old, _field);
        foreach (var (isBreaking, what) in move.Changes)
        {
            IsOutOfOrder |= isBreaking;
            Add(isBreaking, what);
        }

        if (move.Claimed is { } claimed)
        {
            RequireUnused(claimed.Offset, claimed.End, except: old.Move is null ? null : old.NewPlace);
        }

        if (move.Vacated is { } vacated && !_before.Retired.Any(vacated.IsAt))
        {
            RequireUnused(vacated.Offset, vacated.End);
            Vacated = RecordedMoves.Retire(vacated);
        }

        CompareBits(move.Before, move.After);
        Merged = move.Merged;
        if (Merged.Move is null && old.Move is null && old.Length > Merged.Length)
        {
            Merged = Merged.At(Merged.Type, Merged.Offset, old.Length, Merged.Rules);
        }
    }

    private void CompareBits(FieldLayout old, FieldLayout place)
    {
        if (old.IsAt(place) && old.Length is not null && place.Length is not null)
        {
            CompareLengths(old, place);
            return;
        }

        if (old.Offset != place.Offset)
        {
            var swapped = _predecessors
                .FirstOrDefault(pair => pair.Key.Offset == old.Offset && pair.Value.Offset == place.Offset)
                .Key;
            Breaking(swapped is null ? $"was moved from {old}" : $"swapped places with {swapped}");
        }

        if (old.Type.Width < place.Type.Width)
        {
            Breaking($"was resized from {old}. To widen it, keep its old bits and add MovingTo");
        }
        else if (old.Type.Width != place.Type.Width || old.Count != place.Count)
        {
            Breaking($"was resized from {old}");
        }

        if (old.Type.IsSigned != place.Type.IsSigned)
        {
            Breaking($"changed its sign from {old}");
        }
    }

    private void CompareLengths(FieldLayout old, FieldLayout place)
    {
        if (place.Count < old.Count)
        {
            Safe($"is shorter than {old}, whose bits stay reserved");
        }
        else if (place.Count > old.Count && RequireUnused(old.End, place.End))
        {
            Safe($"has grown from {old}{WithoutInitial("Its new elements are")}");
        }
    }

    private void CompareMeanings(FieldLayout old)
    {
        var isSame = old.Meaning.StoredAs == _field.Meaning.StoredAs;
        if (!isSame)
        {
            Breaking($"changed from {old.Meaning.StoredAs} to {_field.Meaning.StoredAs}");
        }
        else if (old.Kind != _field.Kind)
        {
            Safe($"changed its kind from {old.Kind} to {_field.Kind}");
        }

        if (old.Name != _field.Name)
        {
            Safe($"was renamed from {old.Name}");
        }

        if (old.Overflow != _field.Overflow)
        {
            Safe($"changed its policy from {old.Overflow} to {_field.Overflow}");
        }

        if (isSame && old.Rules != _field.Rules)
        {
            Add(
                isBreaking: BreakingRules.Of(old) != BreakingRules.Of(_field),
                RuleText.Change(RuleText.Of(old), RuleText.Of(_field))
            );
        }

        if (_before.Retired.Contains(old) && old.SharesPlaceWith(_field))
        {
            Safe("is back in its retired bits");
        }
    }

    // Names that this build lacks stay recorded, because data may still be stored under their numbers.
    private void CompareNames(FieldLayout old)
    {
        var values = CompareNames(old.EnumValues, _field.EnumValues, "value", prefix: "");
        var indexes = CompareNames(old.IndexNames, _field.IndexNames, "index", prefix: "the index ");
        Merged = Merged.With(
            Merged.Rules,
            _field.Meaning.Has(KindTraits.Names) ? values : [],
            _field.Length is null ? [] : indexes
        );
    }

    /// <summary>Returns the names of both.</summary>
    private KeyValuePair<string, long>[] CompareNames(
        IReadOnlyList<KeyValuePair<string, long>> before,
        IReadOnlyList<KeyValuePair<string, long>> after,
        string noun,
        string prefix
    )
    {
        var oldNumbers = before.ToDictionary();
        foreach (var (name, number) in after.Except(before))
        {
            if (oldNumbers.TryGetValue(name, out var was))
            {
                Breaking($"renumbered {prefix}{name} from {was} to {number}");
            }
            else
            {
                Safe($"gained the {noun} {name} = {number}");
            }
        }

        return [.. after.UnionBy(before, pair => pair.Key)];
    }

    /// <summary>Reports a breaking change, and returns false, if other data may be in some bits.</summary>
    private bool RequireUnused(long start, long end, FieldLayout? except = null)
    {
        foreach (var old in _before.Fields.Concat(_before.Retired))
        {
            var occupant = Array.Find(old.Places, place => place != except && place.Offset < end && start < place.End);
            if (occupant is not null)
            {
                var bits = _before.Retired.Contains(old) ? "retired bits" : "bits";
                Breaking($"reuses the {bits} of {occupant}");
                return false;
            }
        }

        return true;
    }

    private string WithoutInitial(string subject) =>
        _field.Rules.Initial is null or 0
            ? ""
            : $". {subject} {(_field.IsShifted ? "null" : "zero")} in existing records: only a new record starts with the Initial {_field.InUnits(_field.Rules.Initial.Value)}";

    private void Safe(string what) => Add(isBreaking: false, what);

    private void Breaking(string what) => Add(isBreaking: true, what);

    private void Add(bool isBreaking, string what) =>
        _changes.Add(new(isBreaking, _field.Name, UserText.Escape($"{_field} {what}.")));
}
