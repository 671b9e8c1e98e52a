namespace BitfieldMapper;

/// <summary>Pairs the fields of two layouts, lists what changed, and gives the layout to record afterwards.</summary>
internal sealed class LayoutComparison
{
    private readonly RecordLayout _before;
    private readonly RecordLayout _after;
    private readonly List<LayoutChange> _changes = [];

    // From each new field to the old or retired one whose data it takes over.
    private readonly Dictionary<FieldLayout, FieldLayout> _predecessors = [];

    private readonly List<FieldComparison> _fields;

    public LayoutComparison(RecordLayout before, RecordLayout after)
    {
        _before = before;
        _after = after;
        CompareRecords();

        // By name first, so that two fields that trade places are not taken for two renames.
        Pair([.. before.Fields, .. before.Retired], (old, next) => old.Name == next.Name);
        Pair(before.Fields, (old, next) => HasSameBits(old, next) && old.Meaning.StoredAs == next.Meaning.StoredAs);
        _fields = [.. after.Fields.Select(field => new FieldComparison(before, _predecessors, field))];
        _changes.AddRange(_fields.SelectMany(field => field.Changes));
        foreach (var field in before.Fields.Except(_predecessors.Values))
        {
            var consequence = field.Rules.IsRevision ? "The record loses its source." : "Its bits stay retired.";
            Add(breaking: field.Rules.IsRevision, field, $"{field} was removed. {consequence}");
        }

        if (after.Revision is { } revision && !_predecessors.ContainsKey(revision))
        {
            Add(
                breaking: true,
                revision,
                $"{revision} gives the record a source. A build without it would make writes that are never saved."
            );
        }
    }

    public IReadOnlyList<LayoutChange> Changes => _changes;

    /// <summary>Whether a build of a move has come at the wrong time.</summary>
    public bool IsOutOfOrder => _fields.Exists(compared => compared.IsOutOfOrder);

    private IEnumerable<FieldLayout> Unclaimed => _before.Retired.Concat(_before.Fields).Except(_predecessors.Values);

    /// <summary>
    /// The new layout, plus all that other builds may have stored: their fields as retired ones,
    /// their enum values, their arrays' lengths and their moves.
    /// </summary>
    public RecordLayout Merge() =>
        _after.With(
            _fields.Select(field => field.Merged),
            Unclaimed.Concat(_fields.Select(field => field.Vacated).OfType<FieldLayout>())
        );

    private static bool HasSameBits(FieldLayout a, FieldLayout b) =>
        a.Move is null && b.Move is null ? a.IsAt(b) && a.Count == b.Count : a.SharesPlaceWith(b);

    private static string Packing(RecordLayout layout) =>
        layout.RecordsPerKey is not null
            ? $"{layout.RecordsPerKey} records of {layout.Size} bytes a key"
            : "a key for each record";

    private void Pair(IReadOnlyList<FieldLayout> candidates, Func<FieldLayout, FieldLayout, bool> matches)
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
            Add(breaking: true, null, $"The packing changed from {Packing(_before)} to {Packing(_after)}.");
        }

        if (_before.Name != _after.Name)
        {
            Add(breaking: false, null, $"The record was renamed from {_before.Name} to {_after.Name}.");
        }

        if (_before.Rules != _after.Rules)
        {
            Add(
                breaking: BreakingRules.Of(_before) != BreakingRules.Of(_after),
                null,
                $"The record {RuleText.Change(RuleText.Of(_before.Rules), RuleText.Of(_after.Rules))}."
            );
        }
    }

    private void Add(bool breaking, FieldLayout? field, string message) =>
        _changes.Add(new(breaking, field?.Name, UserText.Escape(message)));
}
