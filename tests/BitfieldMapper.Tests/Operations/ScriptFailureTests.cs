namespace BitfieldMapper.Tests;

[BitfieldRecord("bank:{id}", Overflow = Overflow.Fail)]
public record Bank([Bits("i64", 0)] long Gold);

/// <summary>A script that fails leaves nothing half written, and is never run twice.</summary>
public class ScriptFailureTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);
    private static readonly KnightUpdate Reward = new KnightUpdate().IncrementGold(100);

    /// <summary>
    /// What can come back from a script that has written: an error as Redis ends it, as Valkey
    /// does, and as some later server may. Null is a lost reply.
    /// </summary>
    public static TheoryData<string?> RepliesAfterWriting =>
        [
            "ERR ACL failure in script: no permissions script: 0123abcd, on @user_script:9.",
            "ERR ACL failure in script: no permissions script: on @user_script:9.",
            "ERR ACL failure in script: no permissions",
            "OOM command not allowed script: 0123abcd, on @user_script:9.",
            "OOM command not allowed when used memory > 'maxmemory'.",
            "WRONGTYPE Operation against a key holding the wrong kind of value",
            "READONLY You can't write against a read only replica.",
            "upstream failure",
            (string?)null,
        ];

    [Fact]
    public async Task A_transfer_to_a_read_only_key_is_refused_and_writes_nothing()
    {
        await using var server = await Servers.StartOwnAsync(
            "user app on >secret ~wallet:* %R~bank:* +@all (~* +@scripting)"
        );
        await using var redis = await server.ConnectAsync("user=app,password=secret");
        var store = new RedisBitfieldStore(redis.GetDatabase());
        var wallets = new WalletRepository(store);
        var banks = new BankRepository(store);
        await wallets.Balance.SetAsync(1, 1000);
        var transfer = store
            .CreateTransaction()
            .Update(wallets, 1, new WalletUpdate().IncrementBalance(-100))
            .Update(banks, 1, new BankUpdate().IncrementGold(100));

        for (var attempt = 0; attempt < 3; attempt++)
        {
            await Assert.ThrowsAsync<BitfieldServerException>(() => transfer.ExecuteOnceAsync("transfer", Hour));
        }

        Assert.Equal(1000, await wallets.Balance.GetAsync(1));
        Assert.Equal(":1", await server.AskAsync("DBSIZE"));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task A_command_that_is_forbidden_midway_fails_its_own_plan_alone(int newKnight)
    {
        await using var test = await Gathered.StartAsync();
        var knights = new KnightRepository(test.Store);
        var known = Enumerable.Range(0, 4).Where(id => id != newKnight).ToList();
        foreach (var id in known)
        {
            await knights.Gold.SetAsync(id, 1000);
        }

        await test.Site.Server.AskAsync("ACL SETUSER default -exists");

        // In the second round, all four share the shape's script.
        foreach (var gold in new uint[] { 1100, 1200 })
        {
            var calls = await test.TogetherAsync(4, id => knights.UpdateAsync(id, Reward));

            await Assert.ThrowsAsync<BitfieldServerException>(() => calls[newKnight]);
            foreach (var id in known)
            {
                Assert.Equal(gold, (await calls[id]).After.Gold);
                Assert.Equal(gold, await knights.Gold.GetAsync(id));
            }
        }

        Assert.Equal(":3", await test.Site.Server.AskAsync("DBSIZE"));
    }

    [Theory]
    [MemberData(nameof(RepliesAfterWriting))]
    public async Task Gathered_plans_are_not_sent_again_unless_their_script_never_started(string? reply)
    {
        await using var test = await Gathered.StartAsync();
        var knights = await KnightsWhoseRewardsShareAScriptAsync(test.Store);
        var scripts = 0;
        test.Refuse = words => Proxied.Scripts.Contains(words[0]) && ++scripts == 1 ? new(Runs: true, reply) : null;

        var calls = await test.TogetherAsync(4, id => knights.UpdateAsync(id, Reward));

        await Assert.AllAsync(calls, call => Assert.ThrowsAsync<BitfieldConnectionException>(() => call));
        await Wait.UntilAsync("the client is connected", () => knights.ExistsAsync(0));
        Assert.All(await knights.GetManyAsync([0, 1, 2, 3]), knight => Assert.Equal(1100u, knight.Gold));
        Assert.Equal(1, scripts);
    }

    [Theory]
    [MemberData(nameof(RepliesAfterWriting))]
    public async Task A_batch_s_plans_are_not_sent_again_unless_their_script_never_started(string? reply)
    {
        await using var test = await Proxied.StartAsync();
        var knights = new KnightRepository(test.Store);
        var batch = knights.CreateBatch();
        batch.Update(1, Reward);
        batch.Update(1, new KnightUpdate().RequireHealth(100).IncrementGold(1));
        test.Proxy.InterfereWithNext(Proxied.Scripts, new Interference(Runs: true, reply));

        var error = await Assert.ThrowsAsync<BitfieldBatchException>(() => batch.ExecuteAsync());

        Assert.Equal([0, 1], error.Unknown);
        await Wait.UntilAsync("the client is connected", () => knights.ExistsAsync(1));
        Assert.Equal(1101u, await knights.Gold.GetAsync(1));
    }

    [Theory]
    [InlineData("BUSY Redis is busy running a script.")]
    [InlineData("LOADING Redis is loading the dataset in memory")]
    [InlineData("TRYAGAIN Multiple keys request during rehashing of slot")]
    [InlineData("NOPERM No permissions to access a key")]
    public async Task Gathered_plans_whose_script_never_started_each_run_once(string reply)
    {
        await using var test = await Gathered.StartAsync();
        var knights = await KnightsWhoseRewardsShareAScriptAsync(test.Store);
        var scripts = 0;
        test.Refuse = words => Proxied.Scripts.Contains(words[0]) && ++scripts == 1 ? new(Runs: false, reply) : null;

        var results = await Task.WhenAll(await test.TogetherAsync(4, id => knights.UpdateAsync(id, Reward)));

        Assert.All(results, result => Assert.Equal(1100u, result.After.Gold));
        Assert.Equal(1 + 4, scripts);
    }

    [Fact]
    public async Task A_write_that_fails_after_another_is_not_called_a_refusal()
    {
        await using var server = await Servers.StartOwnAsync("proto-max-bulk-len 1mb");
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase());
        var add = new Change { Length = 1, Operations = [Operation.Increment("u8", 0, 1, Overflow.Wrap)] };
        var tooFar = new Plan([new(new("near"), 0, add), new(new("far"), 2 << 20, add)]);
        var harmless = new Plan([new(new("a"), 0, add), new(new("b"), 8, add)]);

        // Each shape runs in plan.lua the first time, and then in its own script.
        for (byte round = 1; round <= 2; round++)
        {
            var outcomes = await store.Backend.SendAsync(new RunPlans([tooFar, harmless]), default);

            Assert.Contains("which stand", Assert.IsType<BitfieldConnectionException>(outcomes[0].Error).Message);
            Assert.True(outcomes[1].Applied);
            Assert.Equal(round, (await store.ReadAsync("near"))!.Single());
            Assert.Equal(round, (await store.ReadAsync("a"))!.Single());
        }
    }

    [Fact]
    public void No_script_that_writes_raises_a_command_s_error()
    {
        var random = new Random(0);
        var shapes = new Shapes();
        var receipt = new Receipt("token", new byte[16], Hour, Time: 1);
        var scripts = Enumerable
            .Range(0, 250)
            .Select(i => new Plan(RandomPlans.Targets(random), i % 2 == 0 ? receipt : null))
            .Select(plan => (shapes.Find(plan) ?? shapes.Find(plan))?.Script ?? Script.AuditedPlan)
            .ToHashSet();

        Assert.InRange(scripts.Count, 100, 250);

        // An error that starts with the script's own words cannot pass for a refusal.
        Assert.All(scripts, script =>
            Assert.DoesNotMatch(@"redis\.(call|error_reply)\b|\berror\((?!'Changes were written)", script.Text)
        );
    }

    [Fact]
    public async Task A_posting_that_fails_after_its_write_is_no_refusal()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var purses = new GemPurseRepository(new RedisBitfieldStore(redis.GetDatabase()));

        // No id is left after this one, which only another program can bring about.
        await server.AskAsync($"XADD bitfield:journal {ulong.MaxValue}-{ulong.MaxValue} a b");

        // Each shape runs in plan.lua the first time, and then in its own script.
        for (var round = 1u; round <= 2; round++)
        {
            var error = await Assert.ThrowsAsync<BitfieldConnectionException>(() => purses.Gems.IncrementAsync(1, 1));

            Assert.Contains("the journal did not take them", error.InnerException!.Message);
            Assert.Equal(round, await purses.Gems.GetAsync(1));
        }
    }

    // The first plan of a shape goes apart, in plan.lua.
    private static async Task<KnightRepository> KnightsWhoseRewardsShareAScriptAsync(BitfieldStore store)
    {
        var knights = new KnightRepository(store);
        await knights.UpdateAsync("first", Reward);
        return knights;
    }
}
