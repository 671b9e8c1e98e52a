namespace BitfieldMapper;

/// <summary>A BITFIELD with several subcommands, which may lie far apart.</summary>
internal sealed class CommandCall(StoreKey key, Operation[] operations, CancellationToken cancellationToken)
    : Call<long?[]>(key, cancellationToken)
{
    public override bool Writes => Operation.WrittenLength(operations) > 0;

    public override Sharing Sharing => !Writes && Key.IsSmall ? Sharing.AsRead : Sharing.AsCommand;

    public override ValueTask<long?[]> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        new RunOperations(Key, operations).SendAsync(redis, cancellationToken);

    public override void AddTo(KeyCommand command) => command.Add(operations);

    public override void TakeReply(KeyCommand command) => Reply = command.ReplyTo(operations);

    public override void TakeReply(byte[]? value) => Reply = Array.ConvertAll(operations, read => read.Execute(value));
}
