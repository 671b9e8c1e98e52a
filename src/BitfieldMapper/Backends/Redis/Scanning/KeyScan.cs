using System.Net;
using System.Runtime.CompilerServices;
using System.Text;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>One SCAN of every primary, which starts over when it could have missed a key.</summary>
/// <remarks>
/// A cursor means something only to the process that gave it. Another accepts it too, and skips keys.
/// </remarks>
/// <param name="sender">Sends the commands.</param>
/// <param name="texts">What the keys are made of, with anything in between.</param>
/// <param name="keysPerStep">How many keys the server looks at in one command.</param>
internal sealed class KeyScan(RedisSender sender, string[] texts, int keysPerStep)
{
    private const int MaxPasses = 12;
    private const string FirstCursor = "0";

    private readonly StoreKey _subject = new(string.Join('*', texts));
    private readonly ScanCoverage _coverage = new();
    private readonly Queue<EndPoint> _toWalk = [];
    private byte[] _pattern = [];
    private int _prefixLength;
    private int _passes;

    // Null between passes.
    private ServerView? _view;
    private bool _viewIsInDoubt;

    // The server that is being walked.
    private ServerWatch? _watch;
    private string _cursor = FirstCursor;

    private Deployment Deployment => sender.Deployment;

    public async IAsyncEnumerable<string> RunAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        while (await NextPageAsync(cancellationToken).ConfigureAwait(false) is { } names)
        {
            foreach (var name in names)
            {
                yield return Encoding.UTF8.GetString(name.AsSpan(_prefixLength));
            }

            if (_passes > MaxPasses)
            {
                throw new BitfieldConnectionException(
                    $"The scan for {UserText.Quote(_subject.Name)} may have missed keys: the servers restarted, failed over "
                        + $"or moved slots in each of {MaxPasses} passes. Run it again when they are steady."
                );
            }
        }
    }

    private static IEnumerable<byte> EscapeGlob(byte[] text) =>
        text.SelectMany(next => "*?[]\\"u8.Contains(next) ? [(byte)'\\', next] : new[] { next });

    /// <summary>Null at the end.</summary>
    private ValueTask<byte[][]?> NextPageAsync(CancellationToken cancellationToken) =>
        Deployment.NewBackoff().RetryAsync(() => AttemptNextPageAsync(cancellationToken), cancellationToken);

    private async ValueTask<byte[][]?> AttemptNextPageAsync(CancellationToken cancellationToken)
    {
        // At each attempt, because a connection group shows its kind only while it has an active member.
        if (!sender.Abilities.ShowsServers)
        {
            throw new BitfieldServerException(
                "Scans, exports, migrations and queries without MaxId need SCAN, which this proxy lacks. Connect to its servers instead."
            );
        }

        if (_pattern.Length == 0)
        {
            await PrepareAsync(cancellationToken).ConfigureAwait(false);
        }

        if (_toWalk.Count == 0 || _viewIsInDoubt)
        {
            var view = await sender
                .SendAsync(_subject, _ => ServerView.TakeAsync(Deployment, cancellationToken), cancellationToken)
                .ConfigureAwait(false);
            if (IsCompleteAt(view))
            {
                return null;
            }
        }

        _viewIsInDoubt = true;
        var names = await sender
            .SendAsync(_subject, _ => ReadPageAsync(_toWalk.Peek()), cancellationToken)
            .ConfigureAwait(false);

        // Where the server has changed, another may be the primary now.
        _viewIsInDoubt = names is null;
        return names ?? [];
    }

    private async Task PrepareAsync(CancellationToken cancellationToken)
    {
        var prefix = await Deployment.ClientPrefixAsync(sender, _subject, cancellationToken).ConfigureAwait(false);
        List<byte> pattern = [.. EscapeGlob(prefix)];
        foreach (var text in texts)
        {
            pattern.AddRange(EscapeGlob(Encoding.UTF8.GetBytes(text)));
            pattern.Add((byte)'*');
        }

        _prefixLength = prefix.Length;
        _pattern = [.. pattern[..^1]];
    }

    /// <summary>Takes in a new view, and starts a pass unless the scan is complete or one can go on.</summary>
    private bool IsCompleteAt(ServerView view)
    {
        if (_view is not null && _toWalk.Count == 0)
        {
            if (_coverage.AddPass(_view, view))
            {
                return true;
            }
        }
        else if (_view is not null && _view.Primaries.SetEquals(view.Primaries))
        {
            return false;
        }
        else
        {
            _coverage.BreakRow();
        }

        _view = view;
        _cursor = FirstCursor;
        _passes++;
        _toWalk.Clear();
        foreach (var primary in view.Primaries)
        {
            _toWalk.Enqueue(primary);
        }

        return false;
    }

    /// <summary>Null where the server is not the process that gave the cursor.</summary>
    private async Task<byte[][]?> ReadPageAsync(EndPoint primary)
    {
        if (_cursor == FirstCursor)
        {
            _watch = await ServerWatch.StartOnPrimaryAsync(Deployment, primary).ConfigureAwait(false);
        }

        object[] arguments = [_cursor, "MATCH", _pattern, "COUNT", keysPerStep];
        var server = ServerView.Find(Deployment, primary) ?? throw ServerView.Forgotten(primary);
        var page = await server
            .ExecuteAsync(Deployment.Database.Database, "SCAN", arguments, CommandFlags.CommandRetryNever)
            .ConfigureAwait(false);
        if (!await _watch!.IsSameAsync().ConfigureAwait(false))
        {
            _cursor = FirstCursor;
            _passes++;
            return null;
        }

        _cursor = (string)page[0]!;
        if (_cursor == FirstCursor)
        {
            _toWalk.Dequeue();
        }

        return (byte[][])page[1]!;
    }
}
