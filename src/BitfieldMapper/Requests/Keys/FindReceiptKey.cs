namespace BitfieldMapper;

/// <summary>Names the key of a record's receipt for a token, which is in the record's slot.</summary>
/// <param name="Key">The record's key.</param>
/// <param name="Start">The byte at which the record starts.</param>
/// <param name="Token">The token.</param>
internal sealed record FindReceiptKey(StoreKey Key, int Start, string Token) : IRequest<StoreKey>
{
    public string Name => "read";

    // A call with the token, which would look for the receipt.
    private Plan Call => new(Key, Start, new()) { Receipt = new(Token, Fingerprint: [], TimeSpan.Zero, Time: null) };

    public StoreKey RunIn(Keyspace keyspace)
    {
        var call = Call;
        return call.Receipt!.KeyBeside(call.Targets[0], clientPrefix: [], onCluster: false);
    }

    public async ValueTask<StoreKey> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        await redis.Deployment.ClientPrefixAsync(redis, Key, cancellationToken).ConfigureAwait(false);
        return redis.Deployment.ReceiptKeyOf(Call);
    }
}
