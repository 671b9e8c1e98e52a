namespace BitfieldMapper;

/// <summary>Does to a keyspace what plan.lua does on a server.</summary>
internal static class InMemoryPlans
{
    public static Outcome Run(Keyspace keyspace, Plan plan) =>
        keyspace.Write(plan.Key, () =>
            plan.Receipt is { } receipt
                ? RunOnce(keyspace, plan, receipt)
                : CheckAndWrite(keyspace, plan)
        );

    private static Outcome RunOnce(Keyspace keyspace, Plan plan, Receipt receipt)
    {
        var key = receipt.KeyBeside(plan.Targets[0], clientPrefix: [], onCluster: false);
        if (keyspace.Find<BitString>(key) is { } stored)
        {
            return receipt.Decode(stored.ToArray(), plan).OrThrow();
        }

        var outcome = CheckAndWrite(keyspace, plan);
        if (plan.IsStale(outcome))
        {
            return outcome;
        }

        keyspace.Put(
            key,
            new BitString(receipt.Encode(outcome, plan.Targets)),
            Expiry.After(receipt.KeepFor)
        );
        return outcome;
    }

    private static Outcome CheckAndWrite(Keyspace keyspace, Plan plan)
    {
        var reply = new byte[plan.FoundLength + plan.Targets.Length + 1];
        var presence = reply.AsSpan(plan.FoundLength);
        var admitted = true;
        var at = 0;
        foreach (var (i, (key, start, change)) in plan.Targets.Index())
        {
            var range = reply.AsSpan(at, change.Length);
            var bits = keyspace.Find<BitString>(key);
            if (bits is null)
            {
                change.Creation?.Bytes.CopyTo(range);
            }
            else
            {
                bits.CopyTo(start, range);
            }

            presence[i] = bits is null && change.DependsOnPresence ? Outcome.No : Outcome.Yes;
            admitted &= change.Admits(exists: bits is not null, range);
            at += change.Length;
        }

        if (admitted)
        {
            Array.ForEach(plan.Targets, target => Write(keyspace, target));
        }

        reply[^1] = admitted ? Outcome.Yes : Outcome.No;
        return Outcome.FromReply(reply, 0, plan.FoundLength, plan.Targets.Length);
    }

    private static void Write(Keyspace keyspace, Target target)
    {
        var (key, start, change) = target;
        if (change.ReplacesValue)
        {
            keyspace.Put(key, new BitString(change.Bytes), Expiry.Never);
        }
        else if (change.WritesBits)
        {
            var bits = keyspace.Find<BitString>(key)
                ?? keyspace.Put(
                    key,
                    new BitString(change.Creation?.Bytes),
                    change.Creation?.Expiry ?? Expiry.Never
                );
            bits.Grow(Math.Max(key.FullLength, start + change.WrittenLength));
            change.WriteTo(bits.Bytes[(int)start..]);
        }

        keyspace.Expire(key, change.Expiry);
    }
}
