namespace BitfieldMapper;

/// <summary>
/// Many calls on one key as the plans of one command, with the effect of making them one at a time.
/// Add the calls, run its plans, and then ask for each call's reply in the same order.
/// </summary>
/// <remarks>
/// Neighbouring calls that nothing can refuse share a plan: it reads a snapshot, and then makes
/// their writes, folded. Any other call keeps a plan of its own.
/// </remarks>
/// <param name="key">The key.</param>
/// <param name="needsReplies">False reads no snapshot. Shared calls then have only an error to ask for.</param>
internal sealed class KeyCommand(StoreKey key, bool needsReplies)
{
    public const int MaxOperationsPerCall = 16;
    public const int MaxBytesPerCall = 256;

    // The most that a call within those limits can add.
    private const int MaxCallCost = 800;
    private readonly List<Group> _groups = [];
    private readonly List<Operation> _scratch = [];
    private int _replying;

    public int Cost { get; private set; }

    /// <summary>Whether any call that it takes would still fit.</summary>
    public bool HasRoom => Cost <= Plan.MaxCommandCost - MaxCallCost;

    /// <summary>Why the call that is next to get its reply has none; null if it has one.</summary>
    public Exception? NextError => _groups[_replying].Outcome.Error;

    /// <summary>Whether a change is small enough to share a plan, or a batch's command.</summary>
    public static bool Takes(Change change)
    {
        var words = ((change.Bytes?.Length ?? 0) + 7) / 8;
        return change.Length <= MaxBytesPerCall && change.WorkCount + words <= MaxOperationsPerCall;
    }

    /// <summary>Adds one call.</summary>
    public void Add(params ReadOnlySpan<Operation> operations)
    {
        var group = SharedGroup();
        group.Calls++;
        foreach (var operation in operations)
        {
            Fold(group, operation);
        }
    }

    public void Add(in Target target)
    {
        // Operations that can fail never fold, and a script makes many of them faster than BITFIELD
        // does. It also reads a long range faster.
        if (!target.Change.IsPlain || target.Change.CanFail || !Takes(target.Change))
        {
            AddOwn(new([target]));
            return;
        }

        var group = SharedGroup();
        group.Calls++;
        Need(group, target.Range);
        _scratch.Clear();
        target.Change.AppendOperations(_scratch, target.Start);
        foreach (var operation in _scratch)
        {
            Fold(group, operation);
        }
    }

    /// <summary>Adds a call that keeps its plan, which has one target.</summary>
    public void AddOwn(in Plan plan)
    {
        _groups.Add(new() { Plan = plan, Calls = 1 });
        Cost += plan.Cost;
    }

    /// <summary>What to send, once every call is added.</summary>
    public Plan[] ToPlans() => [.. _groups.Select(group => group.Build(key))];

    /// <summary>Takes the outcome of each of those plans.</summary>
    public void Receive(Outcome[] outcomes)
    {
        for (var i = 0; i < outcomes.Length; i++)
        {
            _groups[i].Receive(outcomes[i]);
        }
    }

    public void SkipReply() => NextGroup();

    public long? ReplyTo(Operation operation) => NextGroup().Snapshot!.Execute(operation);

    public long?[] ReplyTo(Operation[] operations) => Array.ConvertAll(operations, NextGroup().Snapshot!.Execute);

    public Outcome ReplyTo(in Target target)
    {
        var group = NextGroup();
        if (!needsReplies || group.Snapshot is not { } snapshot)
        {
            return group.Outcome;
        }

        var found = target.Change.Length == 0 ? [] : snapshot.Slice(target.Range).ToArray();
        _scratch.Clear();
        target.Change.AppendOperations(_scratch, target.Start);
        foreach (var operation in _scratch)
        {
            snapshot.Execute(operation);
        }

        return new(applied: true, found);
    }

    private Group NextGroup()
    {
        var group = _groups[_replying];
        if (--group.Calls == 0)
        {
            _replying++;
        }

        return group;
    }

    private Group SharedGroup()
    {
        if (_groups is not [.., { Writes: not null }])
        {
            _groups.Add(new() { Writes = new() });
        }

        return _groups[^1];
    }

    private void Fold(Group group, Operation operation)
    {
        Need(group, operation.Bytes);
        if (!operation.Writes)
        {
            return;
        }

        var folded = group.Writes!.Add(operation);
        if (!folded)
        {
            Cost += Plan.OperationCost;
        }
        else if (operation.Overflow == Overflow.Saturate)
        {
            // Saturating increments fold into as many as three, or twice that across an i64.
            Cost += group.Clamped.Add(operation.Offset) ? 5 * Plan.OperationCost : 0;
        }
    }

    private void Need(Group group, ByteRange range)
    {
        if (!needsReplies || range.Length == 0)
        {
            return;
        }

        // On a hot key most calls name the same field.
        if (group.Needed is [.., var last] && last.Start <= range.Start && range.End <= last.End)
        {
            return;
        }

        group.Needed.Add(range);

        // The cover may also read the gap before the range.
        Cost += Plan.ReadCost(range.Length + 8);
    }

    /// <summary>The calls that share a plan.</summary>
    private sealed class Group
    {
        private ByteRange[] _ranges = [];

        public int Calls { get; set; }

        public Plan Plan { get; init; }

        /// <summary>Null for a call with a plan of its own.</summary>
        public FoldedWrites? Writes { get; init; }

        public List<ByteRange> Needed => field ??= [];

        public HashSet<long> Clamped => field ??= [];

        public Outcome Outcome { get; private set; }

        public Snapshot? Snapshot { get; private set; }

        public Plan Build(StoreKey key)
        {
            if (Writes is null)
            {
                return Plan;
            }

            _ranges = Snapshot.Cover(Needed);
            var targets = new Target[_ranges.Length + 1];
            for (var i = 0; i < _ranges.Length; i++)
            {
                targets[i] = new(key, _ranges[i].Start, new() { Length = _ranges[i].Length });
            }

            targets[^1] = new(key, 0, new() { Operations = Writes.ToArray() });
            return new(targets);
        }

        public void Receive(Outcome outcome)
        {
            Outcome = outcome;
            if (Writes is not null && outcome.Error is null)
            {
                Snapshot = new(_ranges, outcome.Found);
            }
        }
    }
}
