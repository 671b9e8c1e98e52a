namespace BitfieldMapper;

/// <summary>A read of a short range, or of a whole record.</summary>
internal sealed class ReadCall(ReadValue request, CancellationToken cancellationToken)
    : Call<byte[]?>(request.Key, cancellationToken)
{
    private readonly ByteRange? _range = request.Range;

    public override bool Writes => false;

    public override bool IsPlan => _range is { Length: > KeyCommand.MaxBytesPerCall };

    public override Sharing Sharing { get; } = request.TakesWholeRecord ? Sharing.AsRead : Sharing.AsCommand;

    // BITFIELD cannot tell a missing key from zeros.
    public override bool CanJoinKey => _range is not null;

    private Target Target => new(Key, _range!.Value.Start, new() { Length = _range.Value.Length });

    public override ValueTask<byte[]?> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        new ReadValue(Key, _range).SendAsync(redis, cancellationToken);

    public override void AddTo(KeyCommand command) => command.Add(Target);

    public override void TakeReply(KeyCommand command) => Reply = command.ReplyTo(Target).KeepFound();

    public override void TakeReply(byte[]? value) => Reply = _range is { } wanted ? wanted.CutFrom(value) : value;
}
