using System.Buffers.Binary;

namespace BitfieldMapper;

/// <summary>
/// The journal's part of <see cref="ScriptCheck"/>. It keeps to the one scratch key, because behind
/// a proxy a second could be on another server.
/// </summary>
internal sealed class JournalCheck(RedisSender sender, StoreKey key, CancellationToken cancellationToken)
{
    private const string Follower = "check";

    // One number fits a double, and the other does not.
    private static readonly JournalRow Row = new(
        "Check",
        "check:*",
        "1",
        Note: null,
        "Field",
        Index: null,
        Before: -70_000,
        After: long.MinValue + 1
    );

    public async Task<bool> FollowsAsync()
    {
        await SendAsync(new DeleteKey(key)).ConfigureAwait(false);
        await PostAsync().ConfigureAwait(false);
        var unhandled = await SendAsync(new ReadUnhandled(key, Follower)).ConfigureAwait(false);
        return unhandled.Postings is [var posting]
            && HoldsRow(posting)
            && await SendAsync(new Acknowledge(key, Follower, posting)).ConfigureAwait(false)
            && await SendAsync(new FindLastOld(key, TimeSpan.Zero)).ConfigureAwait(false) == posting.Id
            && await SendAsync(new TrimPostings(key, posting.Id, [Follower])).ConfigureAwait(false) == 1;
    }

    public async Task<bool> LeasesAsync()
    {
        await SendAsync(new DeleteKey(key)).ConfigureAwait(false);
        return await SendAsync(new HoldLease(key, Follower, "holder")).ConfigureAwait(false)
            && await SendAsync(new ExpireKey(key, ServerCheck.ScratchLife, OnlyString: false)).ConfigureAwait(false)
            && (await SendAsync(new ReadLeases(key)).ConfigureAwait(false)).ContainsKey(Follower);
    }

    private static bool HoldsRow(in Posting posting)
    {
        try
        {
            var reader = new MessagePackReader(posting.Rows.Span);
            return reader.ReadListLength() == 1 && JournalRow.Read(ref reader, last: default) == Row;
        }
        catch (FormatException)
        {
            return false;
        }
    }

    private async Task PostAsync()
    {
        byte[] start =
        [
            .. JournalRow.Subject(Row.Record, Row.KeyPattern, Row.Id, Row.Note),
            .. JournalRow.Label(Row.Field, Row.Index),
        ];
        var numbers = new byte[2 * sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(numbers, Row.Before);
        BinaryPrimitives.WriteInt64BigEndian(numbers.AsSpan(sizeof(long)), Row.After);
        await sender
            .EvaluateAsync(
                key,
                Script.TryPosting,
                [start, Posting.NewNonce(), numbers, ServerCheck.ScratchLife.Milliseconds],
                cancellationToken
            )
            .ConfigureAwait(false);
    }

    private ValueTask<TReply> SendAsync<TReply>(IRequest<TReply> request) =>
        request.SendAsync(sender, cancellationToken);
}
