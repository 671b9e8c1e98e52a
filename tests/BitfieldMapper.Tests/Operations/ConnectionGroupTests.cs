using Microsoft.Extensions.Time.Testing;
using StackExchange.Redis;
using StackExchange.Redis.Availability;
using StackExchange.Redis.KeyspaceIsolation;

namespace BitfieldMapper.Tests;

/// <summary>The client's connection group, which throws even from its properties while it has no active member.</summary>
public sealed class ConnectionGroupTests : IAsyncLifetime
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);
    private static readonly PlayerStatsUpdate Pay = new PlayerStatsUpdate().IncrementGold(-1).IncrementKills(1);

    private RedisProcess _server = null!;
    private IConnectionGroup _group = null!;

    public async ValueTask InitializeAsync()
    {
        _server = await Servers.StartOwnAsync();
        _group = await ConnectAsync($"{_server.Address},asyncTimeout=60000");
    }

    public async ValueTask DisposeAsync()
    {
        await _group.DisposeAsync();
        await _server.DisposeAsync();
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task Without_an_active_member_every_call_says_that_it_was_not_sent(bool coalesce, bool isPrefixed)
    {
        var database = isPrefixed ? _group.GetDatabase().WithKeyPrefix("app:") : _group.GetDatabase();
        var store = new RedisBitfieldStore(database, new() { Coalesce = coalesce, RetryLimit = TimeSpan.Zero });
        await new PlayerStatsRepository(store).SetAsync(1, new(100, 0));
        RemoveMember();

        await Assert.AllAsync(Calls(store), async call =>
            Assert.Contains("was not sent", (await Assert.ThrowsAsync<BitfieldConnectionException>(call)).Message)
        );
        Assert.Equal(":1", await _server.AskAsync("DBSIZE"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_store_that_is_made_without_an_active_member_works_once_there_is_one(bool coalesce)
    {
        RemoveMember();
        var store = new RedisBitfieldStore(
            _group.GetDatabase(),
            new() { Coalesce = coalesce, RetryLimit = TimeSpan.Zero }
        );
        await Assert.AllAsync(Calls(store), call => Assert.ThrowsAsync<BitfieldConnectionException>(call));

        await _group.AddAsync(new(_server.Address));
        var players = new PlayerStatsRepository(store);
        await players.SetAsync(1, new(100, 0));
        await Task.WhenAll(Enumerable.Range(0, 10).Select(_ => players.UpdateAsync(1, Pay)));

        Assert.Equal(new(90, 10), await players.GetAsync(1));
    }

    [Fact]
    public async Task Such_a_store_still_learns_that_its_member_is_a_cluster()
    {
        RemoveMember();
        var prefix = (await Servers.Shared).NewPrefix();
        var players = new PlayerStatsRepository(
            new RedisBitfieldStore(_group.GetDatabase(), new() { KeyPrefix = prefix })
        );
        await Assert.ThrowsAsync<BitfieldConnectionException>(() => players.GetManyAsync([1, 2]));

        var cluster = await Servers.Cluster;
        KeyCleanupAttribute.Register(cluster.Connection.GetDatabase(), prefix);
        await _group.AddAsync(new(cluster.Nodes[0].Address));
        await players.SetManyAsync(Enumerable.Range(0, 20).Select(id => (id, new PlayerStats(1, 1))));

        Assert.Equal(20, await players.ScanAsync().CountAsync());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_group_of_clusters_without_an_active_member_also_says_that_a_call_was_not_sent(bool coalesce)
    {
        var prefix = (await Servers.Shared).NewPrefix();
        var cluster = await Servers.Cluster;
        KeyCleanupAttribute.Register(cluster.Connection.GetDatabase(), prefix);
        RemoveMember();
        await _group.AddAsync(new(cluster.Nodes[0].Address));
        var timers = new FakeTimeProvider();
        var players = new PlayerStatsRepository(
            new RedisBitfieldStore(
                _group.GetDatabase(),
                new()
                {
                    KeyPrefix = prefix,
                    Coalesce = coalesce,
                    Timers = timers,
                }
            )
        );
        await players.UpdateAsync(1, Pay);
        await players.UpdateAsync(1, Pay);

        RemoveMember();
        timers.Advance(Hour);

        await Assert.ThrowsAsync<BitfieldConnectionException>(() => players.UpdateAsync(1, Pay));
        await Assert.ThrowsAsync<BitfieldConnectionException>(() => players.GetAsync(1));
    }

    [Fact]
    public async Task Such_a_store_takes_its_deadline_from_the_member()
    {
        RemoveMember();
        var timers = new FakeTimeProvider();
        var players = new PlayerStatsRepository(
            new RedisBitfieldStore(_group.GetDatabase(), new() { Coalesce = true, Timers = timers })
        );
        await _group.AddAsync(new($"{_server.Address},asyncTimeout=60000"));
        await _server.AskAsync("CLIENT PAUSE 60000 WRITE");

        Task<uint>[] calls = [players.Kills.IncrementAsync(1, 1), players.Kills.IncrementAsync(1, 1)];
        timers.Advance(TimeSpan.FromSeconds(59));
        await _server.AskAsync("CLIENT UNPAUSE");

        Assert.Equal((1u, 2u), (await calls[0], await calls[1]));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_rate_limiter_takes_it_for_an_outage(bool coalesce)
    {
        var store = new RedisBitfieldStore(_group.GetDatabase(), new() { Coalesce = coalesce });
        using var limiter = new ThrottleRepository(store).Calls.CreateRateLimiter(1, passOnOutage: _ => true);
        RemoveMember();

        var lease = await limiter.AcquireAsync();

        Assert.True(lease.IsAcquired);
        Assert.Contains("not checked", RateLimiterTests.ReasonOf(lease));
    }

    [Fact]
    public async Task Under_WithRetry_the_outcome_is_unknown_because_an_earlier_attempt_may_have_run()
    {
        var players = new PlayerStatsRepository(new RedisBitfieldStore(_group.GetDatabase().WithRetry()));
        await players.UpdateOnceAsync(1, Pay, "first", Hour);
        RemoveMember();

        var error = await Assert.ThrowsAsync<BitfieldConnectionException>(() =>
            players.UpdateOnceAsync(1, Pay, "second", Hour)
        );

        Assert.Contains("may or may not", error.Message);
    }

    /// <summary>A group of one member, which no health check replaces.</summary>
    internal static Task<IConnectionGroup> ConnectAsync(string member) =>
        ConnectionMultiplexer.ConnectGroupAsync(
            [new ConnectionGroupMember(member)],
            new MultiGroupOptions.Builder
            {
                HealthCheck = HealthCheck.None,
                RetryPolicy = new RetryPolicy.Builder { MaxAttempts = 1 },
            }
        );

    private static Func<Task>[] Calls(BitfieldStore store)
    {
        var players = new PlayerStatsRepository(store);
        var scores = new ScoreRepository(store);
        var purses = new GemPurseRepository(store);
        var set = new IdSet(store, "set");
        return
        [
            () => players.GetAsync(1),
            () => players.GetManyAsync([1, 2]),
            () => players.Kills.GetAsync(1),
            () => players.Kills.IncrementAsync(1, 1),
            () => players.UpdateAsync(1, Pay),
            () => players.UpdateOnceAsync(1, Pay, "order", Hour),
            () => players.ModifyAsync(1, player => player with { Level = 3 }),
            () => players.SetManyAsync([(1, new(1, 0)), (2, new(1, 0))]),
            () => players.DeleteAsync(1),
            () => store.CreateTransaction().Update(players, 1, Pay).Update(players, 2, Pay).ExecuteAsync(),
            () => players.ScanAsync().CountAsync().AsTask(),
            () => players.ExportAsync(Stream.Null),
            () => scores.Points.SumAsync(),
            () => purses.Gems.SetAsync(1, 5),
            () => purses.ReadJournalAsync(1).CountAsync().AsTask(),
            () => store.TrimJournalAsync(Hour),
            () => set.AddAsync(1),
            () => (set & set).CountAsync(),
            () => players.EnsureLayoutAsync(),
            () => store.VerifyServerAsync(),
        ];
    }

    private void RemoveMember()
    {
        _group.Remove(_group.ActiveMember!);
        Assert.Null(_group.ActiveMember);
    }
}
