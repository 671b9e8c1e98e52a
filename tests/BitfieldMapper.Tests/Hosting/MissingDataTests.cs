using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

[BitfieldRecord("rider:{id}")]
public record RiderV1([Bits("u16", 0)] ushort Gold);

[BitfieldRecord("rider:v2:{id}")]
public record Rider([Bits("u32", 0)] uint Gold);

/// <summary>What a host says when its records are not where it looks for them.</summary>
public class MissingDataTests
{
    private const string Agrees = "agrees with its data";
    private const string OldKey = "rider:1";

    // As the build before this one has recorded it.
    private static readonly RecordLayout Old = LayoutOf("Rider rider:{id}");
    private static readonly RecordLayout New = RiderCodec.Layout;

    [Theory]
    [EveryStore]
    public async Task Each_start_logs_an_error_until_a_migration_has_completed(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        await PlayAsync(store, Old);

        var first = await StartAsync(store, New);
        await new RiderRepository(store).Gold.SetAsync(2, 1);
        await Assert.ThrowsAsync<BitfieldMigrationException>(() =>
            new RiderV1Repository(store).MigrateAsync(new RiderRepository(store), _ => throw new FormatException())
        );
        var second = await StartAsync(store, New);
        await MigrateAsync(store);
        var third = await StartAsync(store, New);

        Assert.All([first, second], log =>
        {
            var (_, error) = Assert.Single(log, line => line.Level == LogLevel.Error);
            Assert.Contains("Rider uses the keys 'rider:v2:{id}'", error);
            Assert.Contains("the earlier keys 'rider:{id}'", error);
            Assert.Contains("run MigrateAsync", error);
            Assert.DoesNotContain(log, line => line.Text.Contains(Agrees));
        });
        Assert.Empty(third.Problems);
        Assert.Single(third, line => line.Text.Contains(Agrees));
    }

    [Theory]
    [InlineData("Hero hero:{id}", "Hero hero:v2:{id}", "HeroV1")]
    [InlineData("Hero hero:{id}", "HeroV2 hero:v2:{id}", "Hero")]
    [InlineData("Hero hero:{id}", "Champion v2:hero:{id} Coins", "Hero")]
    [InlineData("Hero hero:v2:{id}", "Hero hero:v30:{id}", "HeroV2")]
    [InlineData("Hero hero:{id}:stats", "Champion hero:v2:{{{id}}}:stats", "Hero")]
    [InlineData("Hero hero:{id}", "Hero heroes:{page}", "HeroOfOld")]
    [InlineData("Hero hero:v2:{id}", "HeroV3 heroes:{page}", "Hero")]
    [InlineData("Hero heroes:{page}", "HeroV2 hero2:{id}", "Hero")]
    [InlineData("Hero s:{season}:hero:{id}", "Hero s:{season}:hero:v2:{id}", "HeroV1")]
    public async Task The_old_record_may_have_any_name_and_need_not_be_registered(
        string before,
        string after,
        string keptAs
    )
    {
        var old = LayoutOf(before);
        var next = LayoutOf(after);
        var kept = LayoutOf($"{keptAs} {old.KeyTemplate}");
        RecordLayout[][] hosts =
        [
            [next],
            [kept, next],
            [next, kept],
        ];
        foreach (var layouts in hosts)
        {
            var store = new InMemoryBitfieldStore();
            await PlayAsync(store, old);
            for (var start = 0; start < 2; start++)
            {
                var error = Assert.Single((await StartAsync(store, layouts)).Problems);
                Assert.Contains($"uses the keys '{next.KeyTemplate}'", error);
                Assert.Contains($"earlier keys '{old.KeyTemplate}'", error);
            }
        }
    }

    [Theory]
    [InlineData("Hero hero:{id}", "Guild guild:{id}")]
    [InlineData("Hero hero:{id}", "HeroBag hero:{id}:bag")]
    [InlineData("Hero hero:{id}", "Bag hero:bag:v2:{id}")]
    [InlineData("Level1 lv1:{id}", "Level2 lv2:{id}")]
    [InlineData("Stats hero:{id}", "Stats guild:{id} Members")]
    [InlineData("Hero hero:v2:{id}", "Hero hero:{id}")]
    [InlineData("Hero heroes:{page}", "HeroV1 hero:{id}")]
    public async Task A_record_that_follows_no_other_is_only_new(string existing, string added)
    {
        var store = new InMemoryBitfieldStore();
        await PlayAsync(store, LayoutOf(existing));
        await PlayAsync(store.WithKeyPrefix("other:"), LayoutOf("Hero hero:v1:{id}"));

        var first = await StartAsync(store, LayoutOf(added));
        var second = await StartAsync(store, LayoutOf(added));

        Assert.Empty(first.Problems.Concat(second.Problems));
        Assert.Contains("for the first time", Assert.Single(first, IsOfLayout).Text);
        Assert.Contains(Agrees, Assert.Single(second, IsOfLayout).Text);

        static bool IsOfLayout((LogLevel, string Text) line) => line.Text.Contains("The layout of");
    }

    [Fact]
    public async Task Two_registered_records_of_one_name_are_unrelated()
    {
        var store = new InMemoryBitfieldStore();
        var heroes = LayoutOf("Stats hero:{id}");
        await PlayAsync(store, heroes);

        Assert.Empty((await StartAsync(store, heroes, LayoutOf("Stats guild:{id}"))).Problems);
    }

    [Theory]
    [EveryStore]
    public async Task A_new_game_and_a_migrated_one_start_quietly(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var migrated = store.WithKeyPrefix("migrated:");
        await PlayAsync(migrated, Old);
        await MigrateAsync(migrated);

        Assert.Empty((await StartAsync(store, RiderV1Codec.Layout, New)).Problems);
        Assert.Empty((await StartAsync(migrated, RiderV1Codec.Layout, New)).Problems);
    }

    [Theory]
    [InlineData(OldKey)]
    [InlineData("bitfield:layout:rider:*")]
    [InlineData("bitfield:unmigrated:rider:v2:*")]
    public async Task The_error_ends_when_a_key_is_gone(string key)
    {
        var store = new InMemoryBitfieldStore();
        await PlayAsync(store, Old);
        Assert.Contains(
            "delete the key 'bitfield:unmigrated:rider:v2:*'",
            Assert.Single((await StartAsync(store, New)).Problems)
        );
        await new RiderRepository(store).Gold.SetAsync(2, 1);

        Assert.True(await store.DeleteAsync(key));

        Assert.Empty((await StartAsync(store, New)).Problems);
    }

    [Fact]
    public async Task The_error_names_the_latest_of_the_earlier_templates()
    {
        var store = new InMemoryBitfieldStore();
        await PlayAsync(store, Old);
        await PlayAsync(store, New);

        var log = await StartAsync(store, Old, LayoutOf("Rider rider:v3:{id}"));

        Assert.Contains("earlier keys 'rider:v2:{id}'", Assert.Single(log.Problems));
    }

    [Fact]
    public async Task A_settled_start_lists_no_keys()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase());
        await StartAsync(store, New);

        var commands = await server.CountCommandsAsync(() => StartAsync(store, New));

        Assert.Equal(["get"], commands.Keys);
    }

    [Fact]
    [Slow]
    public async Task A_long_search_goes_on_beside_the_host_and_after_a_restart()
    {
        await using var test = await Proxied.StartAsync("asyncTimeout=60000");
        var log = new LogLines();
        var next = LayoutOf("Rider riders:{page}");
        await PlayAsync(test.Store, Old);
        using var slow = new ManualResetEventSlim();
        test.Proxy.Interfere = words =>
        {
            if (words is ["SCAN", _, "MATCH", ..])
            {
                slow.Wait();
            }

            return null;
        };

        Assert.Empty((await StartAsync(test.Store, next)).Problems);

        // The first connection is still held by its SCAN.
        await using var redis = await ConnectionMultiplexer.ConnectAsync($"{test.Proxy.Address},asyncTimeout=60000");
        using var host = Build(new RedisBitfieldStore(redis.GetDatabase()), log, next);
        await host.StartAsync();
        Assert.Empty(log.Problems);
        slow.Set();

        await Wait.UntilAsync("the search ends", () => Task.FromResult(log.Problems is [_]));
        Assert.Contains("earlier keys 'rider:{id}'", log.Problems[0]);
    }

    [Theory]
    [InlineData("~* +@read +@write +@scripting +@connection +@transaction +info")]
    [InlineData("~* &* +@all -scan")]
    [InlineData("~* &* +@all -@scripting")]
    [InlineData("~rider:* ~bitfield:layout:* ~bitfield:rules:* &* +@all")]
    public async Task A_narrow_ACL_gets_the_error_too(string acl)
    {
        await using var server = await Servers.StartOwnAsync($"user app on >secret {acl}");
        await using var redis = await server.ConnectAsync("user=app,password=secret");
        var store = new RedisBitfieldStore(redis.GetDatabase());
        await PlayAsync(store, Old);

        Assert.Contains("run MigrateAsync", Assert.Single((await StartAsync(store, New)).Problems));
    }

    [Fact]
    public async Task Behind_twemproxy_an_earlier_recorded_layout_stands_for_its_records()
    {
        Assert.SkipUnless(Twemproxy.IsInstalled, "This test needs nutcracker on PATH.");
        await using var server = await Servers.StartOwnAsync();
        await using var proxy = await Twemproxy.StartAsync(hashTags: false, server);
        await using var redis = await ConnectionMultiplexer.ConnectAsync(proxy.Address);
        await using var direct = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase());
        await PlayAsync(store, Old);

        Assert.Empty((await StartAsync(store.WithKeyPrefix("new-game:"), Old, New)).Problems);
        Assert.Contains("run MigrateAsync", Assert.Single((await StartAsync(store, New)).Problems));
        Assert.Contains("run MigrateAsync", Assert.Single((await StartAsync(store, New)).Problems));
        await MigrateAsync(new RedisBitfieldStore(direct.GetDatabase()));
        Assert.Empty((await StartAsync(store, New)).Problems);
    }

    [Fact]
    public async Task A_proxy_that_hangs_up_on_SCAN_is_asked_once()
    {
        await using var test = await Proxied.StartAsync();
        var log = new LogLines();
        await PlayAsync(test.Store, Old);
        var scans = 0;
        test.Proxy.Interfere = words => words[0] == "SCAN" && ++scans > 0 ? new(Runs: false, Error: null) : null;

        using var host = Build(test.Store, log, New);
        await host.StartAsync();

        await Wait.UntilAsync("the search ends", () => Task.FromResult(log.Problems is [_]));
        Assert.Contains("run MigrateAsync", log.Problems[0]);
        Assert.Equal(1, scans);
    }

    [Theory]
    [EveryStore]
    public async Task The_health_check_is_degraded_while_a_recorded_layout_is_gone(StoreKind kind)
    {
        const string key = "bitfield:layout:rider:v2:*";
        var store = (await TestStore.OpenAsync(kind)).Store;
        using var host = Build(store, new(), New, ScoreCodec.Layout);
        Assert.Equal(HealthStatus.Healthy, (await CheckAsync(host)).Status);
        await host.StartAsync();
        var recorded = await store.ReadAsync(key);

        await store.DeleteAsync(key);
        await CheckAsync(host);
        var degraded = await CheckAsync(host);
        Assert.Equal(HealthStatus.Degraded, degraded.Status);
        Assert.Contains("for: Rider.", degraded.Description);

        await store.WriteAsync(key, recorded);
        Assert.Equal(HealthStatus.Healthy, (await CheckAsync(host)).Status);
        await store.WriteAsync(key, """{"formatVersion":99}"""u8.ToArray());
        Assert.Equal(HealthStatus.Healthy, (await CheckAsync(host)).Status);
    }

    [Fact]
    public async Task A_server_that_comes_back_empty_is_degraded_until_a_host_starts()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await FaultTests.ConnectAsync(server.Address);
        var store = new RedisBitfieldStore(redis.GetDatabase());
        using var host = Build(store, new(), New, ScoreCodec.Layout);
        await host.StartAsync();

        await server.KillAsync();
        await server.StartAgainAsync();
        await Wait.UntilAsync("the client reconnects", async () =>
            (await CheckAsync(host)).Status != HealthStatus.Unhealthy
        );

        var entry = await CheckAsync(host);
        Assert.Equal(HealthStatus.Degraded, entry.Status);
        Assert.Contains("for: Rider, Score.", entry.Description);
        await StartAsync(store, New, ScoreCodec.Layout);
        Assert.Equal(HealthStatus.Healthy, (await CheckAsync(host)).Status);
    }

    [Fact]
    public async Task The_first_start_with_a_new_field_says_that_existing_records_lack_its_initial_value()
    {
        var store = new InMemoryBitfieldStore();
        await PlayAsync(store, Old);
        var level = new FieldLayout("Level", "u8", 16) { Rules = new() { Initial = 1 } };
        var layout = new RecordLayout(Old.Name, Old.KeyTemplate, 3, null, Old.Fields[0], level);

        var first = await StartAsync(store, layout);
        var second = await StartAsync(store, layout);

        Assert.Single(first, line => line.Text.Contains("It is zero in existing records"));
        Assert.DoesNotContain(second, line => line.Text.Contains("safe change"));
    }

    /// <summary>From a name, a template and, unless it is Gold, the one field's name.</summary>
    [Fact]
    public async Task The_journal_is_no_record_of_an_earlier_template()
    {
        var store = new InMemoryBitfieldStore();
        await store.EnsureLayoutAsync(LayoutOf("Rider {realm}:{id}"));
        await new GemPurseRepository(store).Gems.SetAsync(1, 5);
        await new GemPurseRepository(store).DeleteAsync(1);

        var log = await StartAsync(store, LayoutOf("Rider v2:{realm}:{id}"));

        Assert.Empty(log.Problems);
    }

    private static RecordLayout LayoutOf(string text)
    {
        var words = text.Split(' ');
        var field = new FieldLayout(words.ElementAtOrDefault(2) ?? "Gold", "u16", 0);
        return new(words[0], words[1], 2, words[1].Contains("{page}") ? 10 : null, field);
    }

    private static async Task PlayAsync(BitfieldStore store, RecordLayout layout)
    {
        await store.EnsureLayoutAsync(layout);
        var parts = layout.Pattern.Parts.Select(part => (RecordId)3).ToArray();
        await store.WriteAsync(layout.KeyFor(1, parts), new byte[] { 0, 7 });
    }

    private static Task<long> MigrateAsync(BitfieldStore store) =>
        new RiderV1Repository(store).MigrateAsync(new RiderRepository(store), old => new(old.Gold));

    private static async Task<HealthReportEntry> CheckAsync(IHost host) =>
        (await host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Entries["bitfieldmapper"];

    private static async Task<LogLines> StartAsync(BitfieldStore store, params RecordLayout[] layouts)
    {
        var log = new LogLines();
        using var host = Build(store, log, layouts);
        await host.StartAsync();
        await host.StopAsync();
        return log;
    }

    private static IHost Build(BitfieldStore store, LogLines log, params RecordLayout[] layouts)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Logging.AddProvider(log);
        var mapper = builder.Services.AddSingleton(store).AddBitfieldMapper(options => options.VerifyServer = false);
        Array.ForEach(layouts, layout => mapper.AddLayout(layout));
        return builder.Build();
    }
}
