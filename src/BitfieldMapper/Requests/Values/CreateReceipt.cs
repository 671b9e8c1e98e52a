namespace BitfieldMapper;

/// <summary>Stores bytes as a record's receipt for a token, unless it has one, and replies whether it did.</summary>
/// <param name="Key">The record's key.</param>
/// <param name="Start">The byte at which the record starts.</param>
/// <param name="Token">The token.</param>
/// <param name="Bytes">The receipt's value.</param>
/// <param name="KeepFor">How long the receipt lives.</param>
internal sealed record CreateReceipt(StoreKey Key, int Start, string Token, byte[] Bytes, TimeSpan KeepFor)
    : IRequest<bool>
{
    public string Name => "write";

    // A call with the token, which would look for the receipt.
    private Plan Repeat => new(Key, Start, new()) { Receipt = new(Token, Fingerprint: [], KeepFor, Time: null) };

    public bool RunIn(Keyspace keyspace)
    {
        var repeat = Repeat;
        var key = repeat.Receipt!.KeyBeside(repeat.Targets[0], clientPrefix: [], onCluster: false);
        return InMemoryPlans.Run(keyspace, Creation(key)).Applied;
    }

    public async ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var deployment = redis.Deployment;
        await deployment.ClientPrefixAsync(redis, Key, cancellationToken).ConfigureAwait(false);
        var outcome = await redis
            .Plans.RunAsync(Creation(deployment.ReceiptKeyOf(Repeat)), cancellationToken)
            .ConfigureAwait(false);
        return outcome.Applied;
    }

    private Plan Creation(StoreKey key) => new(key, 0, CommonPlans.Create(Bytes, Expiry.After(KeepFor)));
}
