using System.Runtime.CompilerServices;
using StackExchange.Redis;

namespace BitfieldMapper;

// The one way out: every command passes through SendAsync.
internal sealed partial class RedisBackend
{
    private ValueTask<RedisResult> EvaluateAsync(StoreKey key, string script, RedisKey[] keys, RedisValue[] values, CommandFlags flags, CancellationToken cancellationToken) =>
        SendAsync(key, (script, keys, values, flags), static (database, _, call) => database.ScriptEvaluateAsync(call.script, call.keys, call.values, call.flags), cancellationToken);

    private ValueTask<T> SendAsync<T>(StoreKey key, Func<IDatabaseAsync, Task<T>> command, CancellationToken cancellationToken) =>
        SendAsync(key, command, static (database, _, send) => send(database), cancellationToken);

    // Pooled, and given its state apart from the delegate, so that the hot paths allocate nothing here.
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<T> SendAsync<TState, T>(StoreKey key, TState state, Func<IDatabaseAsync, string, TState, Task<T>> command, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        _coalescer?.Flush(key.Name);
        try
        {
            return await command(_database, key.Name, state).WaitAsync(cancellationToken).ConfigureAwait(false);
        }
        catch (Exception error) when (RedisErrors.Translate(error, key) is { } translated)
        {
            throw translated;
        }
    }
}
