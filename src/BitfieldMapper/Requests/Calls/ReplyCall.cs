namespace BitfieldMapper;

/// <summary>A plain change of one field. With other calls, it goes as a plan.</summary>
internal sealed class ReplyCall(RunForReply request, CancellationToken cancellationToken)
    : Call<OperationReply>(request.Key, cancellationToken)
{
    private Target[]? _targets;

    public override bool Writes => true;

    public override bool IsPlan => true;

    public override Sharing Sharing => Sharing.AsPlan;

    public override ValueTask<OperationReply> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        request.SendAsync(redis, cancellationToken);

    public override void AddTo(KeyCommand command) => command.Add(request.Target);

    public override void TakeReply(KeyCommand command) => TakeReply(command.ReplyTo(request.Target));

    public override Plan ToPlan() => new(_targets ??= [request.Target]);

    public override void TakeReply(in Outcome outcome) => Reply = request.Replay(outcome);
}
