namespace BitfieldMapper;

/// <summary>
/// Runs plans, each by itself, in as few commands as it can. A failure is in the outcome of each plan that it touched.
/// </summary>
internal sealed class RunPlans(params Plan[] plans) : IRequest<Outcome[]>
{
    public StoreKey Key => plans[0].Key;

    public string Name => "write_many";

    public Outcome[] RunIn(Keyspace keyspace) => Array.ConvertAll(plans, plan =>
        {
            try
            {
                return InMemoryPlans.Run(keyspace, plan);
            }
            catch (BitfieldException error)
            {
                return Outcome.Failed(error);
            }
        });

    public ValueTask<Outcome[]> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.ManyPlans.RunAsync(plans, cancellationToken);

    public Verdict Judge(Outcome[] reply) => Verdict.OfEach(reply);
}
