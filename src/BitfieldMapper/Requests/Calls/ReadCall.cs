namespace BitfieldMapper;

/// <summary>A read of a range, or of the whole of a small key.</summary>
internal sealed class ReadCall(StoreKey key, ByteRange? range, CancellationToken cancellationToken)
    : Call<byte[]?>(key, cancellationToken)
{
    public override bool Writes => false;

    public override Sharing Sharing => Key.IsSmall ? Sharing.AsRead : Sharing.AsPlan;

    // BITFIELD cannot tell a missing key from zeros.
    public override bool CanJoinKey => range is { Length: <= KeyCommand.MaxBytesPerCall };

    private Target Target => new(Key, range!.Value.Start, new() { Length = range.Value.Length });

    public override ValueTask<byte[]?> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        new ReadValue(Key, range).SendAsync(redis, cancellationToken);

    public override void AddTo(KeyCommand command) => command.Add(Target);

    public override void TakeReply(KeyCommand command) => TakeReply(command.ReplyTo(Target));

    public override Plan ToPlan() => new([Target]);

    public override void TakeReply(in Outcome outcome) => Reply = outcome.Found.ToArray();

    public override void TakeReply(byte[]? value) => Reply = range is { } wanted ? wanted.CutFrom(value) : value;
}
