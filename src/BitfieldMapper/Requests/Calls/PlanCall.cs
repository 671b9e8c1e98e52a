namespace BitfieldMapper;

internal sealed class PlanCall(Plan plan, CancellationToken cancellationToken)
    : Call<Outcome>(plan.Key, cancellationToken)
{
    public override string[] OtherKeys { get; } = OtherKeysOf(plan);

    public override bool Writes => true;

    public override bool IsPlan => true;

    public override bool RunsOnce => plan.Receipt is not null;

    // plan.lua is slower than the ordinary command that it would replace.
    public override Sharing Sharing { get; } =
        PlainPlans.IsOneCommand(plan) && !ShapeIdentity.HasShape(plan) ? Sharing.AsCommand : Sharing.AsPlan;

    public override bool CanJoinKey => plan.Targets.Length == 1;

    public override ValueTask<Outcome> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.Plans.RunAsync(plan, cancellationToken);

    public override void AddTo(KeyCommand command)
    {
        if (RunsOnce)
        {
            command.AddOwn(plan);
        }
        else
        {
            command.Add(plan.Targets[0]);
        }
    }

    public override void TakeReply(KeyCommand command) => Reply = command.ReplyTo(plan.Targets[0]);

    public override Plan ToPlan() => plan;

    public override void TakeReply(in Outcome outcome) => Reply = outcome;

    private static string[] OtherKeysOf(Plan plan) =>
        plan.Targets switch
        {
            _ when plan.HasOneKey => [],
            [_, var second] => [second.Key.Name],
            var targets => [.. targets.Select(target => target.Key.Name).Distinct().Skip(1)],
        };
}
