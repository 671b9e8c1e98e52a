namespace BitfieldMapper;

/// <summary>Calls that wait to go out together: on one busy key, or on idle keys of one route.</summary>
/// <param name="sharing">How calls on different keys share their command; None for calls on one key.</param>
/// <param name="route">The route of calls on different keys.</param>
internal sealed class Gathering(Sharing sharing, Route? route)
{
    // Enough to spread a command's fixed cost thin, and few enough that the server works on one
    // command while the callers of another resume.
    private const int MaxKeys = 64;

    // Single subcommands on a hot key fold into next to nothing, but each plan is work for the
    // server.
    private const int MaxCallsOnKey = 512;
    private const int MaxPlansOnKey = 32;

    private int _cost;
    private int _planCalls;

    public List<Call> Calls { get; } = new(sharing == Sharing.None ? 4 : MaxKeys);

    public Sharing Sharing => sharing;

    public Route? Route => route;

    public bool IsSent { get; private set; }

    public bool IsFull =>
        sharing == Sharing.None
            ? Calls.Count == MaxCallsOnKey || _planCalls == MaxPlansOnKey
            : Calls.Count == MaxKeys || _cost >= Plan.MaxCommandCost;

    public void Add(Call call, long dueAt)
    {
        call.StartWaiting(dueAt);
        Calls.Add(call);
        _planCalls += call.IsPlan ? 1 : 0;
        _cost += sharing == Sharing.AsPlan ? call.ToPlan().Cost : 0;
    }

    /// <summary>
    /// Hands its commands to the client before it returns, and gives each call its reply or its error. It never faults.
    /// </summary>
    public Task SendAsync(RedisSender redis, Deadlines deadlines)
    {
        IsSent = true;
        var calls = MarkSent(Calls, deadlines.Now);
        if (sharing == Sharing.AsCommand)
        {
            return SendAloneAsync(redis, calls);
        }

        if (route is null || !redis.Abilities.IsSharded)
        {
            return SendTogetherAsync(redis, calls, deadlines);
        }

        // On a node of a cluster, only the keys of one hash tag can share a command.
        return Task.WhenAll(
            calls
                .GroupBy(call => GroupOf(call, redis.Deployment))
                .Select(group =>
                    group.Key is null
                        ? SendAloneAsync(redis, [.. group])
                        : SendTogetherAsync(redis, [.. group], deadlines)
                )
        );
    }

    private static string? GroupOf(Call call, Deployment deployment)
    {
        var group = deployment.GroupOf(call.Key.Name);
        return Array.TrueForAll(call.OtherKeys, key => deployment.GroupOf(key) == group) ? group : null;
    }

    private static bool WasRefused(Call call) => call.Error is BitfieldServerException;

    /// <summary>Returns the calls that may be sent: the same list, where all may.</summary>
    private static List<Call> MarkSent(List<Call> calls, long now)
    {
        var firstEnded = calls.FindIndex(call => !call.TryMarkSent(now));
        if (firstEnded < 0)
        {
            return calls;
        }

        return [.. calls[..firstEnded], .. calls.Skip(firstEnded).Where(call => call.TryMarkSent(now))];
    }

    // Replies come in order, so the last is most often the only one that has to be waited for.
    private static async Task SendAloneAsync(RedisSender redis, List<Call> calls)
    {
        calls.ForEach(call => call.Start(redis));
        for (var i = calls.Count - 1; i >= 0; i--)
        {
            await calls[i].ReceiveAsync().ConfigureAwait(false);
        }
    }

    private static async Task SendReadsAsync(RedisSender redis, List<Call> calls)
    {
        var keys = new StoreKey[calls.Count];
        for (var i = 0; i < keys.Length; i++)
        {
            keys[i] = calls[i].Key;
        }

        var errors = new Exception?[keys.Length];
        var values = await new MultiGet(redis, inPlace: false, CancellationToken.None)
            .ReadTogetherAsync(keys, errors)
            .ConfigureAwait(false);
        for (var i = 0; i < keys.Length; i++)
        {
            calls[i].Error = errors[i];
            calls[i].TakeReply(values.ArrayAt(i));
        }
    }

    private static async Task SendOnKeyAsync(RedisSender redis, List<Call> calls)
    {
        var commands = new List<(KeyCommand Command, int End)>();
        for (var next = 0; next < calls.Count; )
        {
            var command = new KeyCommand(calls[next].Key, needsReplies: true);
            while (next < calls.Count && command.HasRoom)
            {
                calls[next++].AddTo(command);
            }

            commands.Add((command, next));
        }

        await Task.WhenAll(commands.Select(each => RunAsync(redis, each.Command))).ConfigureAwait(false);
        var answered = 0;
        foreach (var (command, end) in commands)
        {
            for (; answered < end; answered++)
            {
                Answer(calls[answered], command);
            }
        }
    }

    private static async Task RunAsync(RedisSender redis, KeyCommand command) =>
        command.Receive(
            await redis.ManyPlans.RunAsync(command.ToPlans(), CancellationToken.None).ConfigureAwait(false)
        );

    private static void Answer(Call call, KeyCommand command)
    {
        call.Error = command.NextError;
        if (call.Error is null)
        {
            call.TakeReply(command);
        }
        else
        {
            command.SkipReply();
        }
    }

    private static async Task SendPlansAsync(RedisSender redis, List<Call> calls)
    {
        var plans = new Plan[calls.Count];
        for (var i = 0; i < plans.Length; i++)
        {
            plans[i] = calls[i].ToPlan();
        }

        var outcomes = await redis.ManyPlans.RunAsync(plans, CancellationToken.None).ConfigureAwait(false);
        for (var i = 0; i < outcomes.Length; i++)
        {
            calls[i].Error = outcomes[i].Error;
            if (calls[i].Error is null)
            {
                calls[i].TakeReply(outcomes[i]);
            }
        }
    }

    private async Task SendTogetherAsync(RedisSender redis, List<Call> calls, Deadlines deadlines)
    {
        try
        {
            var sending = sharing switch
            {
                _ when calls.Count <= 1 => SendAloneAsync(redis, calls),
                Sharing.AsRead => SendReadsAsync(redis, calls),
                Sharing.AsPlan => SendPlansAsync(redis, calls),

                // Long reads would take a script, which waits while the server pauses its writes.
                _ when _planCalls > 0 && !calls.Exists(call => call.Writes) => SendAloneAsync(redis, calls),
                _ => SendOnKeyAsync(redis, calls),
            };
            await sending.ConfigureAwait(false);
        }
        catch (Exception error)
        {
            calls.ForEach(call => call.Error = error);
        }

        // The cause of a refusal may be another caller's key, or the sharing itself. And a server
        // that refuses a write, as it does at maxmemory, would still have answered a read.
        if (calls.Count > 1 && calls.Exists(WasRefused))
        {
            var refused = calls.FindAll(WasRefused);
            refused.ForEach(call => call.MarkRefused());
            await SendAloneAsync(redis, MarkSent(refused, deadlines.Now)).ConfigureAwait(false);
        }
    }
}
