using System.Runtime.CompilerServices;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>The one way out: every command is counted, sent and has its failure sorted here.</summary>
internal sealed class RedisSender(Deployment deployment)
{
    /// <summary>
    /// WithRetry must resend no write. An increment would apply twice, and a set could erase what came between.
    /// </summary>
    public const CommandFlags Write = CommandFlags.CommandRetryNever | CommandFlags.DemandMaster;

    public const CommandFlags ReadPrimary = CommandFlags.CommandRetryReadOnly | CommandFlags.DemandMaster;

    public const CommandFlags ReadReplica = CommandFlags.CommandRetryReadOnly | CommandFlags.PreferReplica;

    // Enough to connect to a new node. One that is down should fail the call about as soon as a
    // timeout would.
    private static readonly TimeSpan RedirectLimit = TimeSpan.FromSeconds(5);

    private readonly IDatabaseAsync _database = deployment.Database;

    public Deployment Deployment => deployment;

    public Abilities Abilities { get; } = deployment.Abilities;

    public PlanRunner Plans => field ??= new(this);

    public MultiPlanRunner ManyPlans => field ??= new(this);

    /// <summary>Holds back calls that these commands must not overtake.</summary>
    public Coalescer? Coalescer { get; init; }

    /// <summary>Where a read goes that may be stale.</summary>
    public CommandFlags ReadFlags { get; init; } = ReadPrimary;

    /// <summary>
    /// False for a coalescer's commands, behind which other callers wait. A refusal then goes
    /// straight back, and the coalescer sends each call again by itself.
    /// </summary>
    public bool Resends { get; init; } = true;

    public ValueTask<T> SendAsync<T>(
        StoreKey key,
        Func<IDatabaseAsync, Task<T>> command,
        CancellationToken cancellationToken
    ) =>
        SendAsync(
            key,
            command,
            static (database, _, send) => send(database),
            static (reply, _) => reply,
            cancellationToken
        );

    /// <summary>
    /// The hot paths pass their state apart from the delegates, and read the reply here, which
    /// spares them a closure and a state machine each.
    /// </summary>
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public async ValueTask<TResult> SendAsync<TState, TReply, TResult>(
        StoreKey key,
        TState state,
        Func<IDatabaseAsync, string, TState, Task<TReply>> command,
        Func<TReply, TState, TResult> read,
        CancellationToken cancellationToken,
        Func<TState, TState>? afterMissingScript = null,
        bool isWritingScript = false
    )
    {
        cancellationToken.ThrowIfCancellationRequested();
        Coalescer?.Flush(key.Name);
        Backoff? redirects = null;
        while (true)
        {
            try
            {
                StoreMetrics.CountCommand(key.Owner);
                var reply = command(_database, key.Name, state).WaitAsync(cancellationToken);
                return read(await reply.ConfigureAwait(false), state);
            }
            catch (Exception error)
                when (Resends && RedisErrors.IsUnfollowedRedirect(error) && redirects?.HasTimeLeft != false)
            {
                redirects ??= new(deployment.Timers, RedirectLimit);
                await redirects.PauseAsync(cancellationToken).ConfigureAwait(false);
            }
            catch (Exception error) when (afterMissingScript is not null && RedisErrors.IsMissingScript(error))
            {
                state = afterMissingScript(state);
                afterMissingScript = null;
            }
            catch (Exception error)
                when (RedisErrors.Translate(error, key, isWritingScript, Abilities.ClientRetries) is { } translated)
            {
                throw translated;
            }
        }
    }

    public ValueTask<RedisResult> EvaluateAsync(StoreKey key, ScriptCall call, CancellationToken cancellationToken)
    {
        var byName = deployment.LoadedScripts.Has(call.Script, key);
        var reply = SendAsync(
            key,
            (Call: call, ByName: byName),
            static (database, _, sent) =>
                sent.ByName
                    ? database.ScriptEvaluateAsync(
                        sent.Call.Script.Hash,
                        sent.Call.Keys,
                        sent.Call.Values,
                        sent.Call.Flags
                    )
                    : database.ScriptEvaluateAsync(
                        sent.Call.Script.Text,
                        sent.Call.Keys,
                        sent.Call.Values,
                        sent.Call.Flags
                    ),
            static (reply, _) => reply,
            cancellationToken,
            // Nothing ran, and EVAL cannot miss.
            afterMissingScript: static sent => sent with { ByName = false, Call = sent.Call.Uncached() },
            isWritingScript: call.Script.Writes
        );
        if (!byName)
        {
            deployment.LoadedScripts.Add(call.Script, key);
        }

        return reply;
    }

    /// <summary>For a script that only reads, and takes one key and no values.</summary>
    public ValueTask<RedisResult> EvaluateAsync(StoreKey key, Script script, CancellationToken cancellationToken) =>
        EvaluateAsync(key, new ScriptCall(script, [key.Name], [], ReadPrimary), cancellationToken);

    /// <summary>For a script that takes one key, and is safe to repeat.</summary>
    public ValueTask<RedisResult> EvaluateAsync(
        StoreKey key,
        Script script,
        RedisValue[] values,
        CancellationToken cancellationToken
    ) => EvaluateAsync(key, new ScriptCall(script, [key.Name], values, Write), cancellationToken);

    /// <summary>For a command on several keys that has no other way: waits for their slot to stop moving.</summary>
    public ValueTask<T> OutlastMoveAsync<T>(Func<ValueTask<T>> send, CancellationToken cancellationToken) =>
        Resends ? deployment.NewBackoff().RetryAsync(send, IsSlotMoving, cancellationToken) : send();

    /// <summary>A further key of a command, once nothing is left gathered on it.</summary>
    public RedisKey NameOf(StoreKey key)
    {
        Coalescer?.Flush(key.Name);
        return key.Name;
    }

    private static bool IsSlotMoving(Exception error) =>
        error is BitfieldServerException { Refusal: Refusal.SlotMoving };
}
