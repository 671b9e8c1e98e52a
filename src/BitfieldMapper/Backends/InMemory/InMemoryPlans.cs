namespace BitfieldMapper;

/// <summary>Does to a keyspace what plan.lua does on a server.</summary>
internal static class InMemoryPlans
{
    public static Outcome Run(Keyspace keyspace, Plan plan) =>
        keyspace.Write(plan.Key, () =>
            plan.Receipt is { } receipt ? RunOnce(keyspace, plan, receipt) : CheckAndWrite(keyspace, plan)
        );

    /// <summary>Reads into a range of zeros, and returns whether the key exists.</summary>
    public static bool Read(Keyspace keyspace, in Target target, Span<byte> range)
    {
        if (keyspace.Find<BitString>(target.Key) is not { } bits)
        {
            target.Change.Creation?.Bytes.CopyTo(range);
            return false;
        }

        bits.CopyTo(target.Start, range);
        return true;
    }

    private static Outcome RunOnce(Keyspace keyspace, Plan plan, Receipt receipt)
    {
        var key = receipt.KeyBeside(plan.Targets[0], clientPrefix: [], onCluster: false);
        if (keyspace.Find<BitString>(key) is { } stored)
        {
            return receipt.Decode(stored.ToArray(), plan).OrThrow();
        }

        var outcome = CheckAndWrite(keyspace, plan);
        var isKept = receipt.KeepsOutcome ? !plan.IsStale(outcome) : outcome.Applied;
        if (!isKept)
        {
            return outcome;
        }

        keyspace.Put(key, new BitString(receipt.Encode(outcome, plan.Targets)), Expiry.After(receipt.KeepFor));
        return outcome;
    }

    private static Outcome CheckAndWrite(Keyspace keyspace, Plan plan)
    {
        var reply = new byte[plan.FoundLength + plan.Targets.Length + 1];
        var presence = reply.AsSpan(plan.FoundLength);
        var admitted = true;
        var at = 0;
        foreach (var (i, target) in plan.Targets.Index())
        {
            var change = target.Change;
            var range = reply.AsSpan(at, change.Length);
            var exists = Read(keyspace, target, range);
            presence[i] = !exists && change.DependsOnPresence ? Outcome.No : Outcome.Yes;
            admitted &= change.Admits(exists, range);
            at += change.Length;
        }

        if (admitted)
        {
            var postings = plan.Journal is null ? null : new InMemoryPostings(keyspace, plan);
            Array.ForEach(plan.Targets, target => Write(keyspace, target));
            postings?.Post(found: reply);
        }

        reply[^1] = admitted ? Outcome.Yes : Outcome.No;
        return Outcome.FromReply(reply, 0, plan.FoundLength, plan.Targets.Length);
    }

    private static void Write(Keyspace keyspace, Target target)
    {
        var (key, start, change) = target;
        if (change.Deletes)
        {
            keyspace.Remove(key);
        }
        else if (change.ReplacesValue)
        {
            keyspace.Put(key, new BitString(change.Bytes), Expiry.Never);
        }
        else if (change.WritesBits)
        {
            var bits = keyspace.Find<BitString>(key)
                ?? keyspace.Put(key, new BitString(change.Creation?.Bytes), change.Creation?.Expiry ?? Expiry.Never);
            bits.Grow(Math.Max(key.FullLength, start + change.WrittenLength));
            change.WriteTo(bits.Bytes[(int)start..]);
        }

        keyspace.Expire(key, change.Expiry);
    }
}
