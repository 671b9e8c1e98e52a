using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>
/// Runs each kind of script that the library sends, on a scratch key. It passes over a script that
/// is not allowed, because a program may need none.
/// </summary>
internal sealed class ScriptCheck
{
    private static readonly byte[] Fingerprint = [.. "the server check"u8];

    // A narrow field and a wide one, because a shape's script treats them differently.
    private static readonly Change CreateAndPay = new()
    {
        Length = 2,
        Creation = new([0, 100], ServerCheck.ScratchLife),
        Checks = [new("u16", 0, new(30, ushort.MaxValue))],
        Operations = [Operation.Increment("u16", 0, -30, Overflow.Wrap)],
    };

    private static readonly Change Receive = new()
    {
        Length = 8,
        Checks = [new("i64", 0, new(0, 0))],
        Operations = [Operation.Increment("i64", 0, long.MaxValue, Overflow.Wrap)],
        Expiry = ServerCheck.ScratchLife,
    };

    private readonly List<string> _differences = [];
    private readonly RedisSender _sender;
    private readonly RedisBackend _backend;
    private readonly StoreKey _key;
    private readonly CancellationToken _cancellationToken;

    private ScriptCheck(IDatabaseAsync database, StoreKey key, CancellationToken cancellationToken)
    {
        // A deployment of its own has seen no shape, so a plan runs in plan.lua and then in its own
        // script.
        _sender = new(new(database, TimeProvider.System, retryLimit: TimeSpan.Zero));
        _backend = new(_sender);
        _key = key;
        _cancellationToken = cancellationToken;
    }

    private Plan Trade => new([new(_key, 0, CreateAndPay), new(_key, 2, Receive)]);

    /// <summary>Returns a sentence for each script that failed or gave a wrong result.</summary>
    public static async Task<List<string>> RunAsync(
        IDatabaseAsync database,
        StoreKey key,
        CancellationToken cancellationToken
    )
    {
        var check = new ScriptCheck(database, key, cancellationToken);
        var journal = new JournalCheck(check._sender, key, cancellationToken);
        (string Purpose, Func<Task<bool>> IsRight)[] probes =
        [
            ("any update", check.UpdatesAsync),
            ("a frequent update", check.UpdatesAsync),
            ("any exactly-once update", check.UpdatesOnceAsync),
            ("a frequent exactly-once update", check.UpdatesOnceAsync),
            ("any journaled update", check.AuditsAsync),
            ("moving a field", check.MovesAsync),
            ("combining sets", check.CombinesAsync),
            ("reading an expiry", check.ReadsExpiryAsync),
            ("finding the client's prefix", check.EchoesAsync),
            ("recognising the server", check.IdentifiesAsync),
            ("reading the eviction policy", () => check.ReadsPairAsync(Script.Eviction)),
            ("noticing a failover", () => check.ReadsPairAsync(Script.Dataset)),
            ("recording a layout on a full server", check.SwapsAsync),
            ("following the journal", journal.FollowsAsync),
            ("a follower's lease", journal.LeasesAsync),
        ];
        foreach (var (purpose, isRight) in probes)
        {
            await check.ProbeAsync(purpose, isRight).ConfigureAwait(false);
        }

        return check._differences;
    }

    // Under WithRetry, an exactly-once call reports its refusal as an unknown outcome.
    private static bool IsNotAllowed(BitfieldException error)
    {
        var refusal = (error as BitfieldServerException)?.Refusal
            ?? RedisErrors.RefusalOf(error.InnerException ?? error);
        return refusal is Refusal.NoScripts or Refusal.Forbidden or Refusal.KeysApart or Refusal.SlotMoving;
    }

    private async Task ProbeAsync(string purpose, Func<Task<bool>> isRight)
    {
        try
        {
            if (!await isRight().ConfigureAwait(false))
            {
                _differences.Add($"The script for {purpose} gave a wrong result.");
            }
        }
        catch (BitfieldException error) when (IsNotAllowed(error))
        {
            // A call that needs it will say so.
        }
        catch (BitfieldConnectionException error) when (error.InnerException is RedisServerException cause)
        {
            _differences.Add($"The script for {purpose} failed: {UserText.Escape(cause.Message)}");
        }
    }

    private Task<bool> UpdatesAsync() => AgreesWithEngineAsync(Trade);

    /// <summary>Its audited value stays as it is, so that no stream is left behind.</summary>
    private Task<bool> AuditsAsync()
    {
        var audit = new Audit($"{_key.Name}:journal", Subject: [], [new(Label: [], Operation.Get("u8", 0))]);
        return AgreesWithEngineAsync(new(_key, 0, CreateAndPay with { Audit = audit }));
    }

    private async Task<bool> UpdatesOnceAsync()
    {
        // A token of its own, because behind a proxy the clean-up can miss the receipt's shard.
        var plan = Trade with
        {
            Receipt = new($"{Guid.NewGuid():N}", Fingerprint, ServerCheck.ScratchLife.Duration!.Value, Time: 1),
        };
        var deployment = _sender.Deployment;
        await deployment.ClientPrefixAsync(_sender, _key, _cancellationToken).ConfigureAwait(false);
        try
        {
            return await AgreesWithEngineAsync(plan).ConfigureAwait(false)
                && await RepeatsAsync(plan).ConfigureAwait(false);
        }
        finally
        {
            await ServerCheck.CleanUpAsync(_backend, deployment.ReceiptKeyOf(plan)).ConfigureAwait(false);
        }
    }

    private async Task<bool> RepeatsAsync(Plan plan) =>
        await _backend.RunAsync(plan, _cancellationToken).ConfigureAwait(false)
            is { Applied: true, FirstRun: not null };

    private async Task<bool> AgreesWithEngineAsync(Plan plan)
    {
        await _backend.SendAsync(new DeleteKey(_key), _cancellationToken).ConfigureAwait(false);
        var theirs = await ObserveAsync(_backend).ConfigureAwait(false);
        var ours = await ObserveAsync(new InMemoryBackend(TimeProvider.System)).ConfigureAwait(false);
        return theirs == ours;

        async Task<string> ObserveAsync(StoreBackend backend)
        {
            var outcome = await backend.RunAsync(plan, _cancellationToken).ConfigureAwait(false);
            var value = await backend.ReadAsync(_key, range: null, _cancellationToken).ConfigureAwait(false);
            return $"{outcome.Applied} {Convert.ToHexString(outcome.Found.Span)} {Convert.ToHexString(value ?? [])}";
        }
    }

    private async Task<bool> MovesAsync()
    {
        // Too long for one of Lua's numbers, and negative, so that its sign must spread.
        const long Value = -0x0123_4567_89AB_CDEF;
        var old = Operation.Get("i60", 128);
        var next = Operation.Get("i64", 192);
        Operation[] put = [Operation.Set(old.Type, old.Offset, Value), Operation.Set(next.Type, next.Offset, 0)];
        await _backend.ExecuteAsync(_key, put, _cancellationToken).ConfigureAwait(false);
        await _backend
            .SendAsync(new ExpireKey(_key, ServerCheck.ScratchLife, OnlyString: false), _cancellationToken)
            .ConfigureAwait(false);
        await _backend.SendAsync(new MoveValues(_key, [(old, next)]), _cancellationToken).ConfigureAwait(false);
        return await _backend.ExecuteAsync(_key, [old, next], _cancellationToken).ConfigureAwait(false) is [0, Value];
    }

    private async Task<bool> CombinesAsync()
    {
        BitProgram invert = [(BitOperator.Not, [0])];
        var value = await _backend.ReadAsync(_key, range: null, _cancellationToken).ConfigureAwait(false);
        var inverted = await _backend
            .SendAsync(new RunBitProgram([_key], invert, onlyCounts: false), _cancellationToken)
            .ConfigureAwait(false);
        return inverted is not { } result || result.Bytes.SequenceEqual(invert.Run([value]));
    }

    private async Task<bool> ReadsExpiryAsync() =>
        (await EvaluateAsync(Script.ExpireTime).ConfigureAwait(false)).Resp2Type == ResultType.Integer;

    private async Task<bool> EchoesAsync()
    {
        var echoed = await EvaluateAsync(Script.Echo).ConfigureAwait(false);
        return echoed.ToString().EndsWith(_key.Name, StringComparison.Ordinal);
    }

    private async Task<bool> IdentifiesAsync()
    {
        var identity = await EvaluateAsync(Script.Identify).ConfigureAwait(false);
        return identity.IsNull || identity.Resp2Type == ResultType.BulkString;
    }

    private async Task<bool> ReadsPairAsync(Script script) =>
        await EvaluateAsync(script).ConfigureAwait(false) is { IsNull: true } or { Length: 2 };

    private async Task<bool> SwapsAsync()
    {
        // A key that is not as expected stays as it is, and so keeps its expiry.
        var reply = await _sender
            .EvaluateAsync(_key, Script.Swap, ["other", "new"], _cancellationToken)
            .ConfigureAwait(false);
        return !(bool)reply;
    }

    private ValueTask<RedisResult> EvaluateAsync(Script script) =>
        _sender.EvaluateAsync(_key, script, _cancellationToken);
}
