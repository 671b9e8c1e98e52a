using BitfieldMapper.Stages.Sourced;
using Npgsql;
using StackExchange.Redis;
using SqlHero = BitfieldMapper.Stages.Sourced.Hero;
using SqlHeroCodec = BitfieldMapper.Stages.Sourced.HeroCodec;

namespace BitfieldMapper.Tests;

/// <summary>Game servers in processes of their own, on real Redis and real PostgreSQL, while things break.</summary>
/// <remarks>Nothing here calls SaveChangesAsync, so the hosts must find what the dead ones have left.</remarks>
[Slow]
[Collection(typeof(RunsAlone))]
public sealed class SourceHistoryTests : IAsyncDisposable
{
    private readonly KeeperProcess[] _keepers = new KeeperProcess[3];
    private readonly List<IAsyncDisposable> _owned = [];
    private PostgresProcess _postgres = null!;
    private NpgsqlDataSource _database = null!;
    private SourceSite _site = null!;
    private Adventurers _players = null!;
    private Random _random = null!;

    public static TheoryData<int> SeedsWithoutLoss => [.. Seeds.OfHistory(shift: 0)];

    public static TheoryData<int> SeedsWithLoss => [.. Seeds.OfHistory(shift: 1)];

    private string AnyKey => $"hero:{_random.Next(Adventurers.Heroes)}";

    [Theory]
    [MemberData(nameof(SeedsWithoutLoss))]
    public async Task The_database_ends_with_exactly_what_callers_were_told(int seed)
    {
        await StartAsync(seed, mayLoseWrites: false);
        await SufferAsync(KillKeeperAsync, StopDatabaseAsync, EvictAsync, EvictAsync, DeleteAsync, () =>
            _site.MoveSlotAsync(AnyKey)
        );

        // The last writes die with every process that made them.
        await _players.StopAsync();
        await Task.WhenAll(_keepers.Select(keeper => keeper.DisposeAsync().AsTask()));
        await StartKeeperAsync(0);
        var rows = await WaitUntilEqualAsync();

        Assert.All(_players.Told, (told, id) =>
        {
            Assert.Null(told.Lie);
            Assert.Equal(!told.IsDeleted, rows.TryGetValue(id, out var row));
            if (row is not null)
            {
                Assert.Equal(told.Gold, row.Gold);
                Assert.InRange(row.Kills, told.Kills, told.Kills + told.UnknownKills);
            }
        });
    }

    [Theory]
    [MemberData(nameof(SeedsWithLoss))]
    public async Task After_failovers_Redis_and_the_database_end_equal(int seed)
    {
        await StartAsync(seed, mayLoseWrites: true);
        if (!Site.IsCluster(seed))
        {
            await _site.FailOverAsync(AnyKey, () => _players.UntilMoreAsync(60));
        }

        await SufferAsync(KillKeeperAsync, EvictAsync, StopDatabaseAsync);

        // Nobody writes after this failover, which brings back old values and a deleted hero.
        await _players.UntilMoreAsync(150);
        await _site.FailOverAsync("hero:0", async () =>
        {
            await DeleteAsync(0);
            await _players.UntilMoreAsync(100);
            await _players.StopAsync();
            await WaitUntilEqualAsync();
        });

        // Every hero may be behind, and so be unloaded.
        var rows = await WaitUntilEqualAsync(leastLoaded: 0);

        Assert.Equal(Adventurers.Heroes - 1, rows.Count);
        Assert.All(_players.Told, told => Assert.Null(told.Lie));
    }

    public async ValueTask DisposeAsync()
    {
        _ = _players?.StopAsync();
        foreach (var owned in Enumerable.Reverse(_owned))
        {
            await owned.DisposeAsync();
        }
    }

    private T Own<T>(T resource)
        where T : IAsyncDisposable
    {
        lock (_owned)
        {
            _owned.Add(resource);
        }

        return resource;
    }

    private async Task StartAsync(int seed, bool mayLoseWrites)
    {
        Assert.SkipUnless(PostgresProcess.IsInstalled, "This test needs PostgreSQL.");
        _random = new(seed);
        _site = Own(await SourceSite.StartAsync(Site.IsCluster(seed)));
        _postgres = Own(await PostgresProcess.StartAsync());
        _database = Own(NpgsqlDataSource.Create($"{_postgres.ConnectionString};Pooling=false"));
        await HeroTable.CreateAsync(_database, Adventurers.Heroes, Adventurers.StartingGold);
        await Task.WhenAll(Enumerable.Range(0, _keepers.Length).Select(StartKeeperAsync));
        _players = new(_keepers, mayLoseWrites);
        _players.Start(seed);
    }

    private async Task StartKeeperAsync(int place) =>
        _keepers[place] = Own(
            await KeeperProcess.StartAsync(_site.Address, _postgres.ConnectionString, coalesces: place == 1)
        );

    private async Task SufferAsync(params Func<Task>[] faults)
    {
        foreach (var fault in faults.Concat(faults).OrderBy(_ => _random.Next()).ToList())
        {
            await _players.UntilMoreAsync(25);
            await fault();
        }

        await _players.UntilMoreAsync(25);
    }

    private async Task KillKeeperAsync()
    {
        var place = _random.Next(_keepers.Length);
        await _keepers[place].DisposeAsync();
        await StartKeeperAsync(place);
    }

    private Task EvictAsync() => _site.EvictAsync(AnyKey);

    private async Task StopDatabaseAsync()
    {
        await EvictAsync();
        await _postgres.StopAsync();
        await Wait.UntilAsync("a load fails, and is not taken for a missing row", async () =>
            await _keepers[0].AskAsync(Errand.Kill, id: Adventurers.Heroes) == nameof(BitfieldSourceException)
        );
        await Task.Delay(500);
        await _postgres.StartAgainAsync();
    }

    private Task DeleteAsync() => DeleteAsync(_random.Next(Adventurers.Heroes));

    private async Task DeleteAsync(int id)
    {
        _players.Told[id].HasLostRow = true;
        await using var delete = _database.CreateCommand($"DELETE FROM heroes WHERE id = {id}");
        await delete.ExecuteNonQueryAsync();
        await _players.UnloadAsync(id, _random);
    }

    /// <summary>Waits until every key is saved, and is what its row is. Returns the rows.</summary>
    private async Task<IReadOnlyDictionary<RecordId, SqlHero>> WaitUntilEqualAsync(int leastLoaded = 1)
    {
        RecordId[] ids = [.. Enumerable.Range(0, Adventurers.Heroes).Select(id => (RecordId)id)];
        await using var redis = await _site.ConnectAsync();
        IReadOnlyDictionary<RecordId, SqlHero> rows = null!;
        await Wait.UntilAsync("Redis and the database are equal", async () =>
        {
            var keys = await Task.WhenAll(
                ids.Select(id => redis.GetDatabase().StringGetWithExpiryAsync($"hero:{id}", CommandFlags.DemandMaster))
            );
            rows = await new SqlHeroes(_database).LoadAsync(ids, default);
            var loaded = ids.Zip(keys, (id, key) => (Id: id, Key: key)).Where(hero => hero.Key.Value.HasValue).ToList();
            Assert.InRange(loaded.Count, leastLoaded, Adventurers.Heroes);
            Assert.All(loaded, hero =>
            {
                Assert.NotNull(hero.Key.Expiry);
                Assert.Equal(rows.GetValueOrDefault(hero.Id), SqlHeroCodec.Decode((byte[])hero.Key.Value!));
            });
            return true;
        });
        return rows;
    }
}
