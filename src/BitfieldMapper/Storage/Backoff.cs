using System.Diagnostics;

namespace BitfieldMapper;

/// <summary>Pauses between attempts that grow, and end after a set time.</summary>
/// <param name="limit">How long to go on, from the first pause.</param>
internal sealed class Patience(TimeSpan limit)
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(5);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(200);

    private readonly Stopwatch _waited = new();
    private TimeSpan _pause = FirstPause;

    public bool Remains => _waited.Elapsed < limit;

    /// <summary>Whether a server that failed in this way may answer after a restart or a failover.</summary>
    public static bool MayPass(Exception error) =>
        error
            is BitfieldConnectionException
                or BitfieldServerException { Refusal: Refusal.Unavailable or Refusal.SlotMoving or Refusal.Redirected };

    /// <summary>Repeats a call that is safe to repeat while its server restarts or fails over.</summary>
    public static async ValueTask<T> RepeatAsync<T>(
        TimeSpan limit,
        Func<ValueTask<T>> call,
        CancellationToken cancellationToken
    )
    {
        var patience = new Patience(limit);
        while (true)
        {
            try
            {
                return await call().ConfigureAwait(false);
            }
            catch (Exception error) when (MayPass(error) && patience.Remains)
            {
                await patience.PauseAsync(cancellationToken).ConfigureAwait(false);
            }
        }
    }

    public Task PauseAsync(CancellationToken cancellationToken)
    {
        _waited.Start();
        var pause = _pause;
        _pause = pause * 2 < LongestPause ? pause * 2 : LongestPause;
        return Task.Delay(pause, cancellationToken);
    }
}
