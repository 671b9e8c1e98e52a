namespace BitfieldMapper;

/// <summary>
/// One atomic command on one key: read the snapshot, then make the changes in order.
/// The reply is the snapshot alone, because the local engine can work out every other result from
/// it.
/// </summary>
internal sealed record Plan(ByteRange[] Snapshot, Change[] Changes)
{
    public bool IsGuarded => Array.Exists(Changes, change => change.Guard is not null);

    public bool Writes => Array.Exists(Changes, change => change.Operations.Length > 0);

    public int SnapshotLength => Snapshot.Sum(range => range.Length);

    /// <summary>Makes one change, and replies with its window as it was before.</summary>
    public static Plan For(Change change) => new([change.Window], [change]);
}
