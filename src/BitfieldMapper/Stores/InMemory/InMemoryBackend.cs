namespace BitfieldMapper;

/// <summary>The local engine behind one lock, which stands in for Redis's single thread.</summary>
internal sealed class InMemoryBackend : StoreBackend
{
    public InMemoryBackend(TimeProvider time)
    {
        Keyspace = new(time);
        Keys = new InMemoryKeyCommands(Keyspace);
        Bitmaps = new InMemoryBitmapCommands(Keyspace);
        Hashes = new InMemoryHashCommands(Keyspace);
    }

    public override IKeyCommands Keys { get; }

    public override IBitmapCommands Bitmaps { get; }

    public override IHashCommands Hashes { get; }

    internal Keyspace Keyspace { get; }

    public override ValueTask<long?> ExecuteAsync(
        StoreKey key,
        Operation operation,
        CancellationToken cancellationToken
    ) => SendAsync(key, operation.Writes, () => Execute(key, [operation])[0], cancellationToken);

    public override ValueTask<long?[]> ExecuteAsync(
        StoreKey key,
        Operation[] operations,
        CancellationToken cancellationToken
    ) =>
        SendAsync(
            key,
            Operation.WrittenLength(operations) > 0,
            () => Execute(key, operations),
            cancellationToken
        );

    public override ValueTask<Outcome> RunAsync(Plan plan, CancellationToken cancellationToken) =>
        Keyspace.WriteAsync(
            plan.Key,
            () => plan.Receipt is { } receipt ? RunOnce(plan, receipt) : Run(plan),
            cancellationToken
        );

    public override ValueTask<Outcome[]> RunEachAsync(
        Plan[] plans,
        CancellationToken cancellationToken
    ) =>
        Keyspace.AtomicallyAsync(
            plans is [] ? default : plans[0].Key,
            () => Array.ConvertAll(plans, RunAlone),
            cancellationToken
        );

    public override ValueTask<byte[]?> ReadAsync(
        StoreKey key,
        ByteRange? range,
        CancellationToken cancellationToken
    ) => Keyspace.AtomicallyAsync(key, () => Read(key, range), cancellationToken);

    public override ValueTask<byte[]?[]> ReadManyAsync(
        StoreKey[] keys,
        CancellationToken cancellationToken
    ) =>
        Keyspace.AtomicallyAsync(
            keys.FirstOrDefault(),
            () => Array.ConvertAll(keys, key => Read(key, range: null)),
            cancellationToken
        );

    private ValueTask<T> SendAsync<T>(
        StoreKey key,
        bool writes,
        Func<T> command,
        CancellationToken cancellationToken
    ) =>
        writes
            ? Keyspace.WriteAsync(key, command, cancellationToken)
            : Keyspace.AtomicallyAsync(key, command, cancellationToken);

    private Outcome RunAlone(Plan plan)
    {
        try
        {
            return Keyspace.Write(plan.Key, () => Run(plan));
        }
        catch (BitfieldException error)
        {
            return Outcome.Failed(error);
        }
    }

    private byte[]? Read(StoreKey key, ByteRange? range)
    {
        var bits = Keyspace.Find<BitString>(key);
        if (range is not { } wanted)
        {
            return bits?.ToArray();
        }

        var bytes = new byte[wanted.Length];
        bits?.CopyTo(wanted.Start, bytes);
        return bytes;
    }

    private long?[] Execute(StoreKey key, ReadOnlySpan<Operation> operations)
    {
        if (Operation.WrittenLength(operations) == 0)
        {
            return (Keyspace.Find<BitString>(key) ?? new()).Execute(operations);
        }

        var bits = Keyspace.FindOrAdd<BitString>(key);
        bits.Grow(key.FullLength);
        return bits.Execute(operations);
    }

    private Outcome RunOnce(Plan plan, Receipt receipt)
    {
        var key = receipt.KeyBeside(plan.Targets[0], clientPrefix: [], onCluster: false);
        var stored = Keyspace.Find<BitString>(key);
        if (stored is null)
        {
            stored = new BitString(receipt.Encode(Run(plan), plan.Targets));
            Keyspace.Put(key, stored, Expiry.After(receipt.KeepFor));
        }

        return new(applied: true, stored.ToArray());
    }

    private Outcome Run(Plan plan)
    {
        var reply = new byte[plan.FoundLength + plan.Targets.Length + 1];
        var presence = reply.AsSpan(plan.FoundLength);
        var admitted = true;
        var at = 0;
        foreach (var (i, (key, start, change)) in plan.Targets.Index())
        {
            var range = reply.AsSpan(at, change.Length);
            var bits = Keyspace.Find<BitString>(key);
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
            Array.ForEach(plan.Targets, Write);
        }

        reply[^1] = admitted ? Outcome.Yes : Outcome.No;
        return Outcome.FromReply(reply, 0, plan.FoundLength, plan.Targets.Length);
    }

    private void Write(Target target)
    {
        var (key, start, change) = target;
        if (change.ReplacesValue)
        {
            Keyspace.Put(key, new BitString(change.Bytes), Expiry.Never);
        }
        else if (change.WritesBits)
        {
            var bits = Keyspace.Find<BitString>(key)
                ?? Keyspace.Put(
                    key,
                    new BitString(change.Creation?.Bytes),
                    change.Creation?.Expiry ?? Expiry.Never
                );
            bits.Grow(Math.Max(key.FullLength, start + change.WrittenLength));
            change.WriteTo(bits.Bytes[(int)start..]);
        }

        Keyspace.Expire(key, change.Expiry);
    }
}
