namespace BitfieldMapper;

/// <summary>A change, and the key and byte at which its range starts.</summary>
internal readonly record struct Target(StoreKey Key, long Start, Change Change)
{
    public ByteRange Range => new(Start, Change.Length);
}

/// <summary>
/// The one form of every typed write. A store reads every target's range, makes every check, and
/// then writes all the targets or none, at one instant.
/// </summary>
/// <param name="Targets">Targets that write have disjoint ranges.</param>
/// <param name="Receipt">Makes the plan run once.</param>
internal readonly record struct Plan(Target[] Targets, Receipt? Receipt = null)
{
    /// <summary>
    /// The most that one command should cost. Cost is counted in BITFIELD's arguments, of which
    /// ElastiCache Serverless takes 3,999. This many also keep the server under a millisecond.
    /// </summary>
    public const int MaxCommandCost = 3_980;

    /// <summary>A subcommand, and the OVERFLOW that may stand before it.</summary>
    public const int OperationCost = 6;

    /// <summary>BITFIELD takes a subcommand for eight bytes. Past this many, a script that takes them whole is faster.</summary>
    public const int MaxBytesAsWords = 128;

    // A script spends about as long on a target as BITFIELD does on this many arguments.
    private const int TargetCost = 24;

    public Plan(StoreKey key, long start, Change change)
        : this([new Target(key, start, change)]) { }

    /// <summary>The key that errors name.</summary>
    public StoreKey Key => Targets[0].Key;

    public int FoundLength
    {
        get
        {
            var length = 0;
            foreach (ref readonly var target in Targets.AsSpan())
            {
                length += target.Change.Length;
            }

            return length;
        }
    }

    public int Cost
    {
        get
        {
            var cost = Receipt is null ? 0 : TargetCost;
            foreach (ref readonly var target in Targets.AsSpan())
            {
                var change = target.Change;
                var bytes = Math.Max(change.Length, change.Creation?.Runs.Length ?? 0) + (change.Bytes?.Length ?? 0);
                cost += TargetCost + (change.WorkCount * OperationCost) + (bytes / 32);
            }

            return cost;
        }
    }

    /// <summary>That of its first target with an audit; null if it has none.</summary>
    public string? Journal
    {
        get
        {
            foreach (ref readonly var target in Targets.AsSpan())
            {
                if (target.Change.Audit is { } audit)
                {
                    return audit.Journal;
                }
            }

            return null;
        }
    }

    public bool HasOneKey
    {
        get
        {
            for (var i = 1; i < Targets.Length; i++)
            {
                if (Targets[i].Key.Name != Targets[0].Key.Name)
                {
                    return false;
                }
            }

            return true;
        }
    }

    public bool HasSource
    {
        get
        {
            foreach (ref readonly var target in Targets.AsSpan())
            {
                if (target.Change.Source is not null)
                {
                    return true;
                }
            }

            return false;
        }
    }

    /// <summary>Groups plans so that no group costs more than a command may.</summary>
    public static IEnumerable<Plan[]> InCommands(IEnumerable<Plan> plans)
    {
        var command = new List<Plan>();
        var cost = 0;
        foreach (var plan in plans)
        {
            if (command.Count > 0 && cost + plan.Cost > MaxCommandCost)
            {
                yield return [.. command];
                command.Clear();
                cost = 0;
            }

            command.Add(plan);
            cost += plan.Cost;
        }

        if (command.Count > 0)
        {
            yield return [.. command];
        }
    }

    /// <summary>Whether it did not apply because a key was not loaded.</summary>
    public bool HasMissed(in Outcome outcome)
    {
        for (var i = 0; outcome is { Applied: false, FirstRun: null } && i < Targets.Length; i++)
        {
            if (Targets[i].Change.Requires == Presence.Loaded && !outcome.Existed(i))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Tells the targets' sources that it has applied, or may have.</summary>
    public void NoteWritten()
    {
        foreach (var (key, _, change) in Targets)
        {
            if (change.WritesBits)
            {
                change.Source?.NoteWritten(key);
            }
        }
    }

    /// <summary>Whether it did not apply because a premise failed.</summary>
    public bool IsStale(in Outcome outcome)
    {
        if (outcome.Applied || outcome.FirstRun is not null)
        {
            return false;
        }

        var found = outcome.Found.Span;
        foreach (var (_, _, change) in Targets)
        {
            if (change.IsStale(found[..change.Length]))
            {
                return true;
            }

            found = found[change.Length..];
        }

        return HasMissed(outcome);
    }

    /// <summary>The cost of reading this many bytes with BITFIELD: GET, type and offset for each word.</summary>
    public static int ReadCost(int length) => 3 * ((length + 7) / 8);
}
