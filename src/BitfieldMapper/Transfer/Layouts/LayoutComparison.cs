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
                CompareFields(old, field);
            }
            else
            {
                ReportAdded(field);
            }
        }

        foreach (var field in before.Fields.Except(_predecessors.Values))
        {
            Add(breaking: false, field, $"{field} was removed. Its bits stay retired.");
        }
    }

    public IReadOnlyList<LayoutChange> Changes => _changes;

    private IEnumerable<FieldLayout> Unclaimed =>
        _before.Retired.Concat(_before.Fields).Except(_predecessors.Values);

    /// <summary>
    /// The new layout, plus all that earlier builds may have stored: their fields as retired ones,
    /// and their enum values.
    /// </summary>
    public RecordLayout Merge() =>
        new(
            _after.Name,
            _after.KeyTemplate,
            _after.Size,
            _after.RecordsPerKey,
            [.. _after.Fields.Select(WithEarlierValues)]
        )
        {
            Retired = [.. Unclaimed.OrderBy(field => field.Offset)],
            Rules = _after.Rules,
        };

    private static bool HasSameBits(FieldLayout a, FieldLayout b) =>
        (a.Type, a.Offset, a.Count) == (b.Type, b.Offset, b.Count);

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
        var occupant = _before
            .Fields.Concat(_before.Retired)
            .FirstOrDefault(old => old.Offset < field.End && field.Offset < old.End);
        if (occupant is null)
        {
            Add(breaking: false, field, $"{field} was added.");
            return;
        }

        var bits = _before.Retired.Contains(occupant) ? "retired bits" : "bits";
        Add(breaking: true, field, $"{field} reuses the {bits} of {occupant}.");
    }

    private void CompareFields(FieldLayout old, FieldLayout field)
    {
        var sameMeaning = HasSameMeaning(old, field);
        Breaking(old.Offset != field.Offset, DescribeMove(old, field));
        Breaking(
            old.Type.Width != field.Type.Width || old.Count != field.Count,
            $"was resized from {old}"
        );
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
        Report(
            sameMeaning && old.Rules != field.Rules,
            breaking: BreakingRules.Of(old) != BreakingRules.Of(field),
            RuleChange(RuleText.Of(old.Rules), RuleText.Of(field.Rules))
        );
        Safe(
            _before.Retired.Contains(old) && HasSameBits(old, field),
            "is back in its retired bits"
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

    private FieldLayout WithEarlierValues(FieldLayout field) =>
        field.Meaning.Has(KindTraits.Names) && _predecessors.TryGetValue(field, out var old)
            ? field.With(
                field.Rules,
                [.. field.EnumValues.UnionBy(old.EnumValues, pair => pair.Key)]
            )
            : field;

    private void Add(bool breaking, FieldLayout? field, string message) =>
        _changes.Add(new(breaking, field?.Name, UserText.Escape(message)));
}
