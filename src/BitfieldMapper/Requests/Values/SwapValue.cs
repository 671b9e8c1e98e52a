namespace BitfieldMapper;

/// <summary>
/// Replaces a short text if it is as expected, and replies whether it did. A full server takes it
/// too, so that the program which would empty that server can start.
/// </summary>
/// <param name="Key">The key.</param>
/// <param name="Expected">Null for a missing key. It has no zero byte.</param>
/// <param name="Bytes">The new value.</param>
internal sealed record SwapValue(StoreKey Key, byte[]? Expected, byte[] Bytes) : IRequest<bool>
{
    public string Name => "write";

    /// <summary>Lets it overwrite a value that is not as expected, which takes no script.</summary>
    public bool MayOverwrite { get; init; }

    public bool RunIn(Keyspace keyspace) =>
        MayOverwrite ? new WriteKey(Key, Bytes).RunIn(keyspace) : InMemoryPlans.Run(keyspace, ToPlan()).Applied;

    public async ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        try
        {
            return MayOverwrite
                ? await new WriteKey(Key, Bytes).SendAsync(redis, cancellationToken).ConfigureAwait(false)
                : (await redis.Plans.RunAsync(ToPlan(), cancellationToken).ConfigureAwait(false)).Applied;
        }
        catch (BitfieldServerException error) when (error.Refusal == Refusal.OutOfMemory)
        {
            return (bool)
                await redis
                    .EvaluateAsync(Key, Script.Swap, [Expected ?? [], Bytes], cancellationToken)
                    .ConfigureAwait(false);
        }
    }

    public Verdict Judge(bool reply) => reply ? Verdict.Done : Verdict.Refused;

    private Plan ToPlan()
    {
        if (Expected is null)
        {
            return new(Key, 0, CommonPlans.Create(Bytes, Expiry.Keep));
        }

        // Expecting a zero byte after the text proves that the value ends there.
        var swap = new Change
        {
            Length = Expected.Length + 1,
            Expected = [.. Expected, 0],
            Bytes = Bytes,
            ReplacesValue = true,
        };
        return new(Key, 0, swap);
    }
}
