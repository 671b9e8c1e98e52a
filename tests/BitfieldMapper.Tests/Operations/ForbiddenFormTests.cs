using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

/// <summary>What a store does when an ACL forbids the fastest form of a write, and when it allows it again.</summary>
public sealed class ForbiddenFormTests : IAsyncLifetime
{
    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);
    private static readonly PlayerStatsUpdate Pay = new PlayerStatsUpdate().IncrementGold(-1).IncrementKills(1);

    private readonly FakeTimeProvider _timers = new();
    private Proxied _test = null!;

    private RedisProcess Server => _test.Server;

    public async ValueTask InitializeAsync() =>
        _test = await Proxied.StartAsync("user=app,password=secret", "user app on >secret ~* &* +@all");

    public ValueTask DisposeAsync() => _test.DisposeAsync();

    [Fact]
    public async Task An_update_that_no_form_can_run_switches_no_shape_off()
    {
        var players = await OpenAsync("-pexpire");
        var expiring = new PlayerStatsUpdate().IncrementGold(-1).ExpireAfter(Minute);
        await Assert.ThrowsAsync<BitfieldServerException>(() => players.UpdateAsync(1, expiring));
        await Assert.ThrowsAsync<BitfieldServerException>(() => players.UpdateAsync(1, expiring));
        var batch = players.CreateBatch();
        batch.Update(1, expiring);
        batch.Update(1, expiring);
        await Assert.ThrowsAsync<BitfieldBatchException>(() => batch.ExecuteAsync());

        Assert.True(await RunsInShapeAsync(players, Pay));
        await Server.AskAsync("ACL SETUSER app +pexpire");
        Assert.True(await RunsInShapeAsync(players, expiring));
    }

    [Fact]
    public async Task A_forbidden_shape_is_left_alone_for_a_minute()
    {
        var players = await OpenAsync("-setrange");
        await players.UpdateAsync(1, Pay);
        await players.UpdateAsync(1, Pay);
        await Server.AskAsync("ACL SETUSER app +setrange");

        _timers.Advance(Minute - TimeSpan.FromSeconds(1));
        Assert.False(await RunsInShapeAsync(players, Pay));
        _timers.Advance(TimeSpan.FromSeconds(1));
        Assert.True(await RunsInShapeAsync(players, Pay));
        Assert.Equal(new(94, 6), await players.GetAsync(1));
    }

    [Fact]
    public async Task Gathered_plain_writes_leave_their_forbidden_shape_alone_too()
    {
        var players = await OpenAsync("-setrange", coalesce: true);
        await Gathered.UntilKeysGatherAsync(players, Server);
        await BurstAsync(players);
        await Server.AskAsync("CONFIG RESETSTAT");

        var kills = await BurstAsync(players);

        Assert.All(kills, count => Assert.Equal(2u, count));
        Assert.DoesNotContain("cmdstat_setrange", await Server.AskAsync("INFO commandstats"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Keys_gather_again_a_minute_after_scripts_were_forbidden(bool hasGathered)
    {
        var players = await OpenAsync("", coalesce: true);
        if (hasGathered)
        {
            await Gathered.UntilKeysGatherAsync(players, Server);
        }

        await Server.AskAsync("ACL SETUSER app -@scripting");
        await BurstAsync(players);
        await BurstAsync(players);
        await Server.AskAsync("ACL SETUSER app +@scripting");

        // Such an update by itself is one BITFIELD. Only a shared script reads with GETRANGE.
        Assert.DoesNotContain("getrange", (await Server.CountCommandsAsync(() => BurstAsync(players))).Keys);

        _timers.Advance(Minute);
        await BurstAsync(players);

        Assert.Contains("getrange", (await Server.CountCommandsAsync(() => BurstAsync(players))).Keys);
    }

    [Theory]
    [InlineData("")]
    [InlineData("-setrange -getrange")]
    [InlineData("-@scripting")]
    public async Task Plain_writes_to_a_large_record_take_a_script_only_where_it_is_allowed(string acl)
    {
        var traders = new TraderRepository((await OpenAsync(acl)).Store);
        await Server.AskAsync($"SETBIT trader:1 {(TraderCodec.Size * 8) - 1} 1");
        var trader = Trader.With(gold: 7);
        trader.Feats[^1] = true;
        var feat = new TraderUpdate().SetFeats(5, true);

        var commands = await Server.CountCommandsAsync(async () =>
        {
            await traders.SetAsync(1, trader);
            for (var run = 0; run < 3; run++)
            {
                Assert.Equal(
                    TraderCodec.Encode(feat.ApplyTo(trader).After),
                    TraderCodec.Encode((await traders.UpdateAsync(1, feat)).After)
                );
            }
        });

        Assert.Equal(
            acl == "" ? (1, 4) : (0, 0),
            (commands.GetValueOrDefault("setrange"), commands.GetValueOrDefault("getrange"))
        );
        Assert.Equal(":1", await Server.AskAsync($"GETBIT trader:1 {(TraderCodec.Size * 8) - 1}"));
    }

    [Fact]
    public async Task A_large_packed_record_is_written_without_SETRANGE()
    {
        var traders = new RoomyTraderRepository((await OpenAsync("-setrange")).Store);
        byte[] items = [.. Enumerable.Range(1, 200).Select(item => (byte)item)];

        await traders.SetAsync(1, new(items));

        Assert.Equal(items, (await traders.GetAsync(1)).Items);
    }

    [Fact]
    public async Task A_large_record_s_forbidden_script_is_left_alone_for_a_minute()
    {
        var traders = new TraderRepository((await OpenAsync("-setrange -get")).Store);
        await traders.SetAsync(1, Trader.With(gold: 1));
        await Server.AskAsync("ACL SETUSER app +setrange");

        var commands = await Server.CountCommandsAsync(() => traders.SetAsync(1, Trader.With(gold: 2)));
        Assert.Equal(["bitfield"], commands.Keys);
        _timers.Advance(Minute);
        commands = await Server.CountCommandsAsync(() => traders.SetAsync(1, Trader.With(gold: 3)));
        Assert.Contains("setrange", commands.Keys);
        Assert.Equal(3u, (await traders.GetAsync(1)).Gold);
    }

    [Theory]
    [InlineData("-@scripting")]
    [InlineData("-pexpire")]
    public async Task No_other_form_drops_an_update_s_expiry_entry_or_initial_values(string acl)
    {
        var store = (await OpenAsync(acl)).Store;
        var journaled = new VaultedTraderUpdate().SetGems(5).ExpireAfter(Minute);
        var endowed = new EndowedTraderUpdate().SetItems(0, 1).ExpireAfter(Minute);

        for (var run = 0; run < 2; run++)
        {
            await Assert.ThrowsAsync<BitfieldServerException>(() =>
                new VaultedTraderRepository(store).TryUpdateAsync(1, journaled)
            );
            await Assert.ThrowsAsync<BitfieldServerException>(() =>
                new EndowedTraderRepository(store).TryUpdateAsync(1, endowed)
            );
        }

        Assert.Equal(":0", await Server.AskAsync("EXISTS vaulted:1 endowed:1"));
    }

    [Fact]
    public async Task A_forbidden_expiry_refuses_an_update_that_is_otherwise_plain()
    {
        var traders = new TraderRepository((await OpenAsync("-pexpire")).Store);

        await Assert.ThrowsAsync<BitfieldServerException>(() =>
            traders.TryUpdateAsync(1, new TraderUpdate().SetGold(5).ExpireAfter(Minute))
        );

        Assert.False(await traders.ExistsAsync(1));
    }

    /// <summary>The proxy holds the first command meanwhile, so that the other calls find it in flight.</summary>
    private async Task<uint[]> BurstAsync(PlayerStatsRepository players)
    {
        var allMade = new TaskCompletionSource();
        _test.Proxy.Interfere = _ =>
        {
            allMade.Task.Wait();
            return null;
        };
        var kill = new PlayerStatsUpdate().IncrementKills(1);
        var calls = Task.WhenAll(Enumerable.Range(0, 20).Select(id => players.UpdateAsync(id, kill)));
        allMade.SetResult();
        return Array.ConvertAll(await calls, result => result.After.Kills);
    }

    private async Task<PlayerStatsRepository> OpenAsync(string acl, bool coalesce = false)
    {
        var players = new PlayerStatsRepository(
            new RedisBitfieldStore(_test.Redis.GetDatabase(), new() { Timers = _timers, Coalesce = coalesce })
        );
        await players.SetAsync(1, new(100, 0));
        await Server.AskAsync($"ACL SETUSER app {acl}");
        return players;
    }

    // A shape gets its script when it comes a second time. plan.lua writes with BITFIELD.
    private async Task<bool> RunsInShapeAsync(PlayerStatsRepository players, PlayerStatsUpdate update)
    {
        await players.UpdateAsync(1, update);
        var commands = await Server.CountCommandsAsync(() => players.UpdateAsync(1, update));
        return !commands.ContainsKey("bitfield");
    }
}
