using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>Which marks count on a cluster. A mark is lost here by deleting it.</summary>
public class FinishMarksTests
{
    // The braces must not put the marks in one slot.
    private const string Template = "hero:{{{id}}}";

    private static readonly FieldLayout Other = new("Xp", "u8", 16);

    [Fact]
    public async Task One_lost_mark_reopens_its_own_move_alone()
    {
        var (store, database) = await OpenAsync();
        var ores = new FieldLayout("Ores", "u16", 64, length: 3) { Move = new("u4", 16, 2, hasStarted: true) };
        var both = new RecordLayout("Hero", Template, 16, null, Moved("Gold", "u16", 0, 24), ores);
        var settled = both.With(both.Fields.Select(field => field.NewPlace), retired: []);

        // Gold's finish comes second, and must leave the marks of the first in force.
        await store.EnsureLayoutAsync(both);
        await FinishAsync(store, both.With([both.Fields[0].NewPlace, ores], retired: []), ensures: false);
        await FinishAsync(store, both.With([both.Fields[0], ores.NewPlace], retired: []), ensures: false);
        using var two = await StartHostAsync(store, both);
        using var three = await StartHostAsync(store, settled);

        var key = $"{store.KeyPrefix}bitfield:finished:hero:%7B*%7D:{{{HashSlots.TagFor(0)}}}";
        var marks = Array.ConvertAll(await database.SetMembersAsync(key), mark => (long)mark);
        Assert.Equal(
            [(0, 24), (16, 64)],
            marks.Order().Select(mark => ((int)(mark >> 43), (int)((mark >> 24) % (1 << 19))))
        );
        await database.SetRemoveAsync(key, marks.Max());

        // Deploy 2 still looks in both places.
        Assert.Equal(HealthStatus.Healthy, (await two.HealthAsync()).Status);
        Assert.Equal(HealthStatus.Unhealthy, (await three.HealthAsync()).Status);
        var refusal = await Assert.ThrowsAsync<BitfieldLayoutException>(() => store.EnsureLayoutAsync(settled));
        Assert.Equal("Ores", Assert.Single(refusal.Changes).Field);
        Assert.Equal(
            2,
            Assert.Single((await LayoutRegistry.FindAsync(store, both, default))!.MovingFields).Move!.Length
        );

        // Release 1.2 finishes a move in the layout alone, which stays valid.
        await LayoutRegistry.ChangeAsync(
            store,
            both,
            recorded => RecordedMoves.Finish([ores], recorded, recorded),
            default
        );
        await store.EnsureLayoutAsync(settled);
    }

    [Fact]
    [Slow]
    public async Task A_finish_that_is_repeated_replaces_the_marks_of_the_last()
    {
        var (store, database) = await OpenAsync();
        var moving = new RecordLayout("Hero", Template, 8, null, Moved("Gold", "u16", 0, 24), Other);
        var settled = moving.With([moving.Fields[0].NewPlace, Other], retired: []);
        var key = $"{store.KeyPrefix}bitfield:finished:hero:%7B*%7D:{{3}}";
        await FinishAsync(store, moving);
        var first = Assert.Single(await database.SetMembersAsync(key));
        await FinishAsync(store, moving);

        await database.SetRemoveAsync(key, first);
        await store.EnsureLayoutAsync(settled);

        await database.KeyDeleteAsync(key);
        await database.SetAddAsync(key, first);
        await Assert.ThrowsAsync<BitfieldLayoutException>(() => store.EnsureLayoutAsync(settled));
    }

    [Fact]
    [Slow]
    public async Task A_move_that_cannot_be_reopened_refuses_unless_its_field_is_gone()
    {
        var (store, database) = await OpenAsync();
        var moving = new RecordLayout("Hero", Template, 16, null, Moved("Gold", "u16", 0, 24), Other);
        var further = new FieldLayout("Gold", "u50", 64) { Move = new("u40", 24, null, hasStarted: false) };
        await FinishAsync(store, moving);
        await FinishAsync(store.WithKeyPrefix("removed:"), moving);
        await store.EnsureLayoutAsync(moving.With([further, Other], retired: []));
        await store.WithKeyPrefix("removed:").EnsureLayoutAsync(moving.With([Other], retired: []));

        await database.KeyDeleteAsync($"{store.KeyPrefix}bitfield:finished:hero:%7B*%7D:{{3}}");
        await database.KeyDeleteAsync($"{store.KeyPrefix}removed:bitfield:finished:hero:%7B*%7D:{{3}}");

        await store.WithKeyPrefix("removed:").EnsureLayoutAsync(moving.With([Other], retired: []));
        var refusal = await Assert.ThrowsAsync<BitfieldLayoutException>(() =>
            store.EnsureLayoutAsync(moving.With([further, Other], retired: []))
        );
        Assert.True(await database.KeyDeleteAsync(refusal.Message.Split('\'')[^2]));
        await store.EnsureLayoutAsync(moving.With([further, Other], retired: []));
    }

    [Fact]
    [Slow]
    public async Task Marks_that_may_be_evicted_or_are_forbidden_keep_no_build_from_starting()
    {
        await using var cluster = await RedisCluster.StartAsync("maxmemory-policy allkeys-lru");
        var store = new RedisBitfieldStore(cluster.Connection.GetDatabase());
        var moving = new RecordLayout("Hero", Template, 8, null, Moved("Gold", "u16", 0, 24), Other);
        var settled = moving.With([moving.Fields[0].NewPlace, Other], retired: []);
        await FinishAsync(store, moving);
        var home = await cluster.OwnerOfAsync("bitfield:layout:hero:{*}");
        var evicting = cluster.Nodes.First(node => node != home);

        await evicting.AskAsync("CONFIG SET maxmemory 1");
        await Wait.UntilAsync("the marks are evicted", async () => await evicting.AskAsync("DBSIZE") == ":0");
        await evicting.AskAsync("CONFIG SET maxmemory 0");
        await store.EnsureLayoutAsync(settled);

        // Under this policy a mark cannot have been evicted.
        await evicting.AskAsync("CONFIG SET maxmemory-policy volatile-lru");
        await Assert.ThrowsAsync<BitfieldLayoutException>(() => store.EnsureLayoutAsync(settled));

        await Task.WhenAll(cluster.Nodes.Select(node => node.AskAsync("ACL SETUSER default -@set")));
        await FinishAsync(store.WithKeyPrefix("forbidden:"), moving);
        await store.WithKeyPrefix("forbidden:").EnsureLayoutAsync(settled);
    }

    private static FieldLayout Moved(string name, string oldType, long from, long to) =>
        new(name, "u40", to) { Move = new(oldType, from, null, hasStarted: true) };

    private static async Task FinishAsync(BitfieldStore store, RecordLayout layout, bool ensures = true)
    {
        await (ensures ? store.EnsureLayoutAsync(layout) : Task.CompletedTask);
        await new MoveFinish(store, layout, progress: null, default).RunAsync();
    }

    private static async Task<JournalHost> StartHostAsync(BitfieldStore store, RecordLayout layout)
    {
        var host = new JournalHost(services => services.AddSingleton(store).AddBitfieldMapper().AddLayout(layout));
        await host.StartAsync();
        return host;
    }

    private static async Task<(BitfieldStore Store, IDatabase Database)> OpenAsync()
    {
        var database = (await Servers.Cluster).Connection.GetDatabase();
        var prefix = (await Servers.Shared).NewPrefix();
        KeyCleanupAttribute.Register(database, prefix);
        return (new RedisBitfieldStore(database, new() { KeyPrefix = prefix }), database);
    }
}
