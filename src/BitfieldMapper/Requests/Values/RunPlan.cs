namespace BitfieldMapper;

/// <summary>Runs a plan. A failure is thrown, and so is never in the outcome.</summary>
internal readonly record struct RunPlan(Plan Plan) : IRequest<Outcome>
{
    // Past this, a plan is much of a command by itself.
    private const int MaxGatheredCost = Plan.MaxCommandCost / 8;

    public StoreKey Key => Plan.Key;

    public string Name
    {
        get
        {
            var name = Plan.Targets.Length > 1 ? "transaction" : "write";
            return Plan.Receipt is null ? name : $"{name}_once";
        }
    }

    public Outcome RunIn(Keyspace keyspace) => InMemoryPlans.Run(keyspace, Plan);

    public ValueTask<Outcome> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.Plans.RunAsync(Plan, cancellationToken);

    public Verdict Judge(Outcome reply)
    {
        if (reply.Applied)
        {
            return Verdict.Done;
        }

        return Plan.IsStale(reply) ? Verdict.Stale : Verdict.Refused;
    }

    public Call<Outcome>? ToCall(Coalescer coalescer, CancellationToken cancellationToken)
    {
        // A gathering is sent at once, so it cannot stop to ask for the client's prefix.
        return !coalescer.Deployment.LacksClientPrefixFor(Plan) && Plan.Cost <= MaxGatheredCost
            ? new PlanCall(Plan, cancellationToken)
            : null;
    }
}
