using System.Runtime.CompilerServices;
using StackExchange.Redis;

namespace BitfieldMapper;

// The one way out: every command passes through SendAsync.
internal sealed partial class RedisBackend
{
    // The pauses grow, and add up to about five seconds.
    private const int MovingSlotAttempts = 45;
    private static readonly TimeSpan MovingSlotPause = TimeSpan.FromMilliseconds(5);

    private bool _serverHasPlanScript;

    // Given the text, the client loads a script on each node ahead of its first use, which keeps
    // calls in order. But it hashes that text on every call, so the script on the hot path goes by
    // its name once the one server is known to have it.
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<RedisResult> EvaluateAsync(
        StoreKey key,
        Script script,
        RedisKey[] keys,
        RedisValue[] values,
        CommandFlags flags,
        CancellationToken cancellationToken
    )
    {
        try
        {
            var reply = await SendAsync(
                    key,
                    (
                        script,
                        keys,
                        values,
                        flags,
                        byName: script == Script.Plan && _serverHasPlanScript
                    ),
                    static (database, _, call) =>
                        call.byName
                            ? database.ScriptEvaluateAsync(
                                call.script.Hash,
                                call.keys,
                                call.values,
                                call.flags
                            )
                            : database.ScriptEvaluateAsync(
                                call.script.Text,
                                call.keys,
                                call.values,
                                call.flags
                            ),
                    cancellationToken
                )
                .ConfigureAwait(false);
            if (!_serverHasPlanScript && script == Script.Plan)
            {
                _serverHasPlanScript = !IsCluster;
            }

            return reply;
        }
        catch (BitfieldServerException error)
            when (error.InnerException is RedisServerException { Kind: RedisErrorKind.NoScript })
        {
            // Nothing ran, and EVAL cannot miss.
            return await SendAsync(
                    key,
                    (script, keys, values, flags),
                    static (database, _, call) =>
                        database.ScriptEvaluateAsync(
                            call.script.Text,
                            call.keys,
                            call.values,
                            call.flags | CommandFlags.NoScriptCache
                        ),
                    cancellationToken
                )
                .ConfigureAwait(false);
        }
    }

    private ValueTask<T> SendAsync<T>(
        StoreKey key,
        Func<IDatabaseAsync, Task<T>> command,
        CancellationToken cancellationToken
    ) => SendAsync(key, command, static (database, _, send) => send(database), cancellationToken);

    // Pooled, and given its state apart from the delegate, so that the hot paths allocate nothing
    // here.
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<T> SendAsync<TState, T>(
        StoreKey key,
        TState state,
        Func<IDatabaseAsync, string, TState, Task<T>> command,
        CancellationToken cancellationToken
    )
    {
        cancellationToken.ThrowIfCancellationRequested();
        _coalescer?.Flush(key.Name);
        if (!SendsForCoalescer)
        {
            StoreMetrics.Operations.Add(1);
        }

        for (var attempt = 1; ; attempt++)
        {
            try
            {
                StoreMetrics.Commands.Add(1);
                return await command(_database, key.Name, state)
                    .WaitAsync(cancellationToken)
                    .ConfigureAwait(false);
            }
            catch (Exception error)
                when (RedisErrors.IsSlotMoving(error) && attempt < MovingSlotAttempts)
            {
                await Task.Delay(attempt * MovingSlotPause, cancellationToken)
                    .ConfigureAwait(false);
            }
            catch (Exception error) when (RedisErrors.Translate(error, key) is { } translated)
            {
                throw translated;
            }
        }
    }
}
