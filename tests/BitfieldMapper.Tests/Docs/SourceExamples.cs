using Microsoft.Extensions.DependencyInjection;
using Npgsql;
using StackExchange.Redis;

namespace BitfieldMapper.Stages.Sourced.Examples;

// begin-snippet: hash-heroes
public sealed class HashHeroes(IConnectionMultiplexer redis) : IBitfieldSource<Hero>
{
    // A revision is under 2^53 until the year 2255, so Lua compares it exactly.
    private const string SaveUnlessNewer = """
        if redis.call('EXISTS', KEYS[1]) == 1
          and tonumber(redis.call('HGET', KEYS[1], 'revision') or 0) <= tonumber(ARGV[1]) then
          redis.call('HSET', KEYS[1], 'revision', ARGV[1], 'gold', ARGV[2], 'kills', ARGV[3])
        end
        """;

    private readonly IDatabase _hashes = redis.GetDatabase();

    public async Task<IReadOnlyDictionary<RecordId, Hero>> LoadAsync(
        IReadOnlyList<RecordId> ids,
        CancellationToken token
    )
    {
        var hashes = await Task.WhenAll(ids.Select(id => _hashes.HashGetAllAsync($"player:{id}")));
        var heroes = new Dictionary<RecordId, Hero>();
        foreach (var (id, hash) in ids.Zip(hashes).Where(pair => pair.Second.Length > 0))
        {
            var fields = hash.ToDictionary();
            long Read(string name) => (long)fields.GetValueOrDefault(name, 0);
            heroes[id] = new(Read("revision"), Read("gold"), Read("kills"));
        }

        return heroes;
    }

    public Task SaveAsync(IReadOnlyDictionary<RecordId, Hero> records, CancellationToken token) =>
        Task.WhenAll(records.Select(pair => SaveAsync(pair.Key, pair.Value)));

    private Task<RedisResult> SaveAsync(RecordId id, Hero hero) =>
        _hashes.ScriptEvaluateAsync(SaveUnlessNewer, [$"player:{id}"], [hero.Revision, hero.Gold, hero.Kills]);
}

// end-snippet

public class SourceExamples
{
    [Fact, Slow, AnyServer]
    public async Task Heroes_live_in_PostgreSQL()
    {
        Assert.SkipUnless(PostgresProcess.IsInstalled, "This test needs PostgreSQL.");
        await using var postgres = await PostgresProcess.StartAsync();
        await using var database = NpgsqlDataSource.Create(postgres.ConnectionString);
        await HeroTable.CreateAsync(database, heroes: 8, gold: 1000);
        using var host = new BitfieldMapper.Tests.JournalHost(services =>
        {
            services.AddSingleton(database).AddBitfieldMapper(options => options.InMemory = true);

            // begin-snippet: add-source
            services
                .AddBitfieldMapper()
                .AddRepository<HeroRepository>()
                .AddSource<Hero, SqlHeroes>(saveEvery: TimeSpan.FromSeconds(5));
            // end-snippet
        });
        var store = host.Store;

        // begin-snippet: save-changes
        var heroes = new HeroRepository(store, new SqlHeroes(database));
        await heroes.Gold.IncrementAsync(7, 5); // loads hero 7 first, if Redis lacks it
        long saved = await heroes.SaveChangesAsync(); // 1
        // end-snippet

        await host.StartAsync();
        await host.Services.GetRequiredService<HeroRepository>().Gold.IncrementAsync(7, 5);
        await host.StopAsync();
        Assert.Equal(1, saved);
        Assert.Equal(1010, (await new SqlHeroes(database).LoadAsync([7], default))[7].Gold);
    }

    [Fact]
    public async Task Heroes_are_adopted_from_hashes()
    {
        await using var server = await BitfieldMapper.Tests.Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var (hashes, source) = (redis.GetDatabase(), new HashHeroes(redis));
        await hashes.HashSetAsync("player:7", [new("name", "Ann"), new("gold", 1000)]);
        var heroes = new HeroRepository(new RedisBitfieldStore(hashes), source);

        var first = (await heroes.UpdateAsync(7, new HeroUpdate().SpendGold(100))).After;
        var second = (await heroes.UpdateAsync(7, new HeroUpdate().IncrementKills(1))).After;
        await heroes.SaveChangesAsync();
        await source.SaveAsync(new Dictionary<RecordId, Hero> { [7] = first, [8] = first }, default);
        await heroes.DeleteAsync(7);

        Assert.Equal(
            ["Ann", "900", "1"],
            (await hashes.HashGetAsync("player:7", ["name", "gold", "kills"])).ToStringArray().AsEnumerable()
        );
        Assert.Equal([second, null], await heroes.FindManyAsync([7, 8]));
    }
}
