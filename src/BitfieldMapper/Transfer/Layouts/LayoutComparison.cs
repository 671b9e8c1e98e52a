namespace BitfieldMapper;

/// <summary>
/// Pairs the fields of two layouts, lists what changed, and gives the layout to record afterwards.
/// </summary>
internal sealed class LayoutComparison
{
    private readonly RecordLayout _before;
    private readonly RecordLayout _after;
    private readonly List<LayoutChange> _changes = [];

    // From each new field to the old or retired one whose data it takes over.
    private readonly Dictionary<FieldLayout, FieldLayout> _predecessors = [];

    private readonly List<FieldLayout> _merged = [];
    private readonly List<FieldLayout> _vacated = [];

    public LayoutComparison(RecordLayout before, RecordLayout after)
    {
        _before = before;
        _after = after;
        CompareRecords();

        // By name first, so that two fields that trade places are not taken for two renames.
        Pair([.. before.Fields, .. before.Retired], (old, next) => old.Name == next.Name);
        Pair(before.Fields, (old, next) => HasSameBits(old, next) && HasSameMeaning(old, next));
        foreach (var field in after.Fields)
        {
            if (_predecessors.TryGetValue(field, out var old))
            {
                CompareWithPredecessor(old, field);
            }
            else
            {
                ReportAdded(field);
                _merged.Add(RecordedMoves.Begin(field));
            }
        }

        foreach (var field in before.Fields.Except(_predecessors.Values))
        {
            Add(breaking: false, field, $"{field} was removed. Its bits stay retired.");
        }
    }

    public IReadOnlyList<LayoutChange> Changes => _changes;

    /// <summary>Whether a build of a move has come at the wrong time.</summary>
    public bool IsOutOfOrder { get; private set; }

    private IEnumerable<FieldLayout> Unclaimed =>
        _before.Retired.Concat(_before.Fields).Except(_predecessors.Values);

    /// <summary>
    /// The new layout, plus all that other builds may have stored: their fields as retired ones,
    /// their enum values, their arrays' lengths and their moves.
    /// </summary>
    public RecordLayout Merge() => _after.With(_merged, Unclaimed.Concat(_vacated));

    private static bool HasSameBits(FieldLayout a, FieldLayout b) =>
        a.Move is null && b.Move is null ? a.IsAt(b) && a.Count == b.Count : a.SharesPlaceWith(b);

    private static string ZeroIn(string where, FieldLayout field) =>
        field.Rules.Initial is null or 0
            ? ""
            : $" {where} in existing records: only a new record starts with the Initial {field.Rules.Initial}.";

    private static FieldLayout WithEarlierData(FieldLayout field, FieldLayout old)
    {
        if (field.Move is null && old.Move is null && old.Length > field.Length)
        {
            field = field.At(field.Type, field.Offset, old.Length, field.Rules);
        }

        return field.Meaning.Has(KindTraits.Names)
            ? field.With(
                field.Rules,
                [.. field.EnumValues.UnionBy(old.EnumValues, pair => pair.Key)]
            )
            : field;
    }

    private static bool HasSameMeaning(FieldLayout a, FieldLayout b) =>
        a.Meaning.StoredAs == b.Meaning.StoredAs;

    private static string Packing(RecordLayout layout) =>
        layout.RecordsPerKey is not null
            ? $"{layout.RecordsPerKey} records of {layout.Size} bytes a key"
            : "a key for each record";

    private static string RuleChange(string before, string after) =>
        $"changed its rules from {(before is "" ? "none" : before)} to {(after is "" ? "none" : after)}";

    private void Pair(
        IReadOnlyList<FieldLayout> candidates,
        Func<FieldLayout, FieldLayout, bool> matches
    )
    {
        var free = candidates.Except(_predecessors.Values).ToList();
        foreach (var field in _after.Fields.Where(field => !_predecessors.ContainsKey(field)))
        {
            if (free.Find(old => matches(old, field)) is { } match && free.Remove(match))
            {
                _predecessors.Add(field, match);
            }
        }
    }

    private void CompareRecords()
    {
        if (!_before.Pattern.Equals(_after.Pattern))
        {
            Add(
                breaking: true,
                null,
                $"The key template changed from '{_before.KeyTemplate}' to '{_after.KeyTemplate}'."
            );
        }

        if (Packing(_before) != Packing(_after))
        {
            Add(
                breaking: true,
                null,
                $"The packing changed from {Packing(_before)} to {Packing(_after)}."
            );
        }

        if (_before.Name != _after.Name)
        {
            Add(
                breaking: false,
                null,
                $"The record was renamed from {_before.Name} to {_after.Name}."
            );
        }

        if (_before.Rules != _after.Rules)
        {
            Add(
                breaking: BreakingRules.Of(_before) != BreakingRules.Of(_after),
                null,
                $"The record {RuleChange(RuleText.Of(_before.Rules), RuleText.Of(_after.Rules))}."
            );
        }
    }

    private void ReportAdded(FieldLayout field)
    {
        if (field.Places.All(place => RequireUnused(field, place.Offset, place.End)))
        {
            Add(breaking: false, field, $"{field} was added.{ZeroIn("It is zero", field)}");
        }
    }

    /// <summary>
    /// Reports a breaking change, and returns false, if other data may be in some bits.
    /// </summary>
    private bool RequireUnused(FieldLayout field, long start, long end, FieldLayout? except = null)
    {
        foreach (var old in _before.Fields.Concat(_before.Retired))
        {
            if (
                Array.Find(old.Places, place =>
                    place != except && place.Offset < end && start < place.End
                ) is
                { } occupant
            )
            {
                var bits = _before.Retired.Contains(old) ? "retired bits" : "bits";
                Add(breaking: true, field, $"{field} reuses the {bits} of {occupant}.");
                return false;
            }
        }

        return true;
    }

    private void CompareWithPredecessor(FieldLayout old, FieldLayout field)
    {
        if (
            field.Move is null
            && _before.Retired.Any(place => RecordedMoves.IsVacated(place) && place.IsAt(field))
        )
        {
            IsOutOfOrder = true;
            Add(
                breaking: true,
                field,
                $"{field} has moved to {old}, so this build is too old. Deploy the one with MovedFrom, or a later one."
            );
            _merged.Add(field);
            return;
        }

        var move = new MoveComparison(old, field);
        foreach (var (isBreaking, what) in move.Changes)
        {
            IsOutOfOrder |= isBreaking;
            Add(isBreaking, field, $"{field} {what}.");
        }

        if (move.Claimed is { } claimed)
        {
            RequireUnused(
                field,
                claimed.Offset,
                claimed.End,
                except: old.Move is null ? null : old.NewPlace
            );
        }

        if (
            move.Vacated is { } vacated
            && !_before.Retired.Any(vacated.IsAt)
            && RequireUnused(field, vacated.Offset, vacated.End)
        )
        {
            _vacated.Add(RecordedMoves.Retire(vacated));
        }

        CompareFields(move.Before, move.After);
        if (HasSameMeaning(old, field) && old.Rules != field.Rules)
        {
            var change = RuleChange(RuleText.Of(old.Rules), RuleText.Of(field.Rules));
            Add(BreakingRules.Of(old) != BreakingRules.Of(field), field, $"{field} {change}.");
        }

        if (_before.Retired.Contains(old) && old.SharesPlaceWith(field))
        {
            Add(breaking: false, field, $"{field} is back in its retired bits.");
        }

        _merged.Add(WithEarlierData(move.Merged, old));
    }

    private void CompareLengths(FieldLayout old, FieldLayout field)
    {
        if (field.Count < old.Count)
        {
            Add(
                breaking: false,
                field,
                $"{field} is shorter than {old}, whose bits stay reserved."
            );
        }
        else if (field.Count > old.Count && RequireUnused(field, old.End, field.End))
        {
            Add(
                breaking: false,
                field,
                $"{field} has grown from {old}.{ZeroIn("Its new elements are zero", field)}"
            );
        }
    }

    private void CompareFields(FieldLayout old, FieldLayout field)
    {
        var sameMeaning = HasSameMeaning(old, field);
        Breaking(old.Offset != field.Offset, DescribeMove(old, field));
        if (old.IsAt(field) && old.Length is not null && field.Length is not null)
        {
            CompareLengths(old, field);
        }
        else
        {
            var advice =
                field.Type.Width > old.Type.Width
                    ? ". To widen it, keep its old bits and add MovingTo"
                    : "";
            Breaking(
                old.Type.Width != field.Type.Width || old.Count != field.Count,
                $"was resized from {old}{advice}"
            );
        }

        Breaking(old.Type.IsSigned != field.Type.IsSigned, $"changed its sign from {old}");
        Breaking(!sameMeaning, $"changed from {old.Meaning.StoredAs} to {field.Meaning.StoredAs}");
        Safe(
            sameMeaning && old.Kind != field.Kind,
            $"changed its kind from {old.Kind} to {field.Kind}"
        );
        Safe(old.Name != field.Name, $"was renamed from {old.Name}");
        Safe(
            old.Overflow != field.Overflow,
            $"changed its policy from {old.Overflow} to {field.Overflow}"
        );
        CompareEnumValues(old, field);

        void Breaking(bool differs, string what) => Report(differs, breaking: true, what);

        void Safe(bool differs, string what) => Report(differs, breaking: false, what);

        void Report(bool differs, bool breaking, string what)
        {
            if (differs)
            {
                Add(breaking, field, $"{field} {what}.");
            }
        }
    }

    private string DescribeMove(FieldLayout old, FieldLayout field)
    {
        var swapped = _predecessors
            .FirstOrDefault(pair =>
                pair.Key.Offset == old.Offset && pair.Value.Offset == field.Offset
            )
            .Key;
        return swapped is null ? $"was moved from {old}" : $"swapped places with {swapped}";
    }

    private void CompareEnumValues(FieldLayout old, FieldLayout field)
    {
        var oldValues = old.EnumValues.ToDictionary();
        foreach (var (name, value) in field.EnumValues.Except(old.EnumValues))
        {
            if (oldValues.TryGetValue(name, out var was))
            {
                Add(breaking: true, field, $"{field} renumbered {name} from {was} to {value}.");
            }
            else
            {
                Add(breaking: false, field, $"{field} gained the value {name} = {value}.");
            }
        }
    }

    private void Add(bool breaking, FieldLayout? field, string message) =>
        _changes.Add(new(breaking, field?.Name, UserText.Escape(message)));
}
