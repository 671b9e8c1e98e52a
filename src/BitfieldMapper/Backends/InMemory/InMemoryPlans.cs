namespace BitfieldMapper;

/// <summary>Does to a keyspace what plan.lua does on a server.</summary>
internal static class InMemoryPlans
{
    public static Outcome Run(Keyspace keyspace, Plan plan) =>
        keyspace.Write(plan.Key, () =>
            plan.Receipt is { } receipt ? RunOnce(keyspace, plan, receipt) : CheckAndWrite(keyspace, plan)
        );

    /// <summary>All of a target's key from its range's start, as a plan sees it. It lasts until the next write.</summary>
    public static ReadOnlySpan<byte> Read(Keyspace keyspace, in Target target, out bool exists)
    {
        var bits = keyspace.Find<BitString>(target.Key);
        exists = bits is not null;
        return bits is null ? target.Change.Creation?.Bytes : bits.Bytes[(int)Math.Min(target.Start, bits.Length)..];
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
            var stored = Read(keyspace, target, out var exists);
            stored[..Math.Min(stored.Length, range.Length)].CopyTo(range);
            presence[i] = !exists && change.DependsOnPresence ? Outcome.No : Outcome.Yes;
            admitted &= change.Admits(exists, range.IsEmpty ? stored : range);
            at += change.Length;
        }

        if (admitted)
        {
            var postings = plan.Journal is null ? null : new InMemoryPostings(keyspace, plan);
            Array.ForEach(plan.Targets, target => Write(keyspace, target));
            postings?.Post();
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
