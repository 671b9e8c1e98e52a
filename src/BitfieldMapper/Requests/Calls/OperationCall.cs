namespace BitfieldMapper;

/// <summary>One BITFIELD subcommand.</summary>
internal sealed class OperationCall(StoreKey key, Operation operation, CancellationToken cancellationToken)
    : Call<long?>(key, cancellationToken)
{
    public override bool Writes => operation.Writes;

    public override Sharing Sharing => !Writes && Key.IsSmall ? Sharing.AsRead : Sharing.AsPlan;

    private Operation InOwnBytes => operation.MovedBy(-operation.Bytes.Start);

    public override ValueTask<long?> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        new RunOperation(Key, operation).SendAsync(redis, cancellationToken);

    public override void AddTo(KeyCommand command) => command.Add(operation);

    public override void TakeReply(KeyCommand command) => Reply = command.ReplyTo(operation);

    public override Plan ToPlan()
    {
        var bytes = operation.Bytes;
        return new(
            Key,
            bytes.Start,
            new() { Length = bytes.Length, Operations = operation.Writes ? [InOwnBytes] : [] }
        );
    }

    public override void TakeReply(in Outcome outcome) => Reply = InOwnBytes.Execute(outcome.Found.Span);

    public override void TakeReply(byte[]? value) => Reply = operation.Execute(value);
}
