namespace BitfieldMapper;

/// <summary>One BITFIELD subcommand.</summary>
internal sealed class OperationCall(StoreKey key, Operation operation, CancellationToken cancellationToken)
    : Call<long?>(key, cancellationToken)
{
    public override bool Writes => operation.Writes;

    public override Sharing Sharing => !Writes && Key.IsSmall ? Sharing.AsRead : Sharing.AsCommand;

    public override ValueTask<long?> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        new RunOperation(Key, operation).SendAsync(redis, cancellationToken);

    public override void AddTo(KeyCommand command) => command.Add(operation);

    public override void TakeReply(KeyCommand command) => Reply = command.ReplyTo(operation);

    public override void TakeReply(byte[]? value) => Reply = operation.Execute(value);
}
