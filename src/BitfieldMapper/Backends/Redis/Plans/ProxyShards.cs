namespace BitfieldMapper;

/// <summary>
/// A proxy runs a script on the shard of its first key. A write to a key of another shard would
/// succeed there, and be lost.
/// </summary>
internal static class ProxyShards
{
    /// <summary>Asks each key's shard who it is, because the proxy may not honour hash tags.</summary>
    public static async ValueTask RequireOneAsync(RedisSender sender, Plan plan, CancellationToken cancellationToken)
    {
        if (sender.Abilities.RefusesKeysApart || plan.HasOneKey)
        {
            return;
        }

        var servers = await Task.WhenAll(plan.Targets.Select(target => IdentifyAsync(target.Key)))
            .ConfigureAwait(false);
        if (servers[0] is null || servers.Distinct().Count() > 1)
        {
            throw new BitfieldServerException(
                $"A command for the {plan.Key} was not sent, because the proxy does not show its keys to be on one server. "
                    + "Turn on the proxy's hash tags, and allow INFO in scripts.",
                refusal: Refusal.KeysApart
            );
        }

        async Task<string?> IdentifyAsync(StoreKey key) =>
            (string?)await sender.EvaluateAsync(key, Script.Identify, cancellationToken).ConfigureAwait(false);
    }
}
