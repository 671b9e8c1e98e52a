using StackExchange.Redis.Availability;

namespace BitfieldMapper.Tests;

/// <summary>A coalescing store whose calls can be made to gather.</summary>
internal sealed class Gathered : IAsyncDisposable
{
    private readonly ManualResetEventSlim _open = new(initialState: true);

    private Gathered(Proxied site, BitfieldStoreOptions options, RetryPolicy? retries)
    {
        Site = site;
        options.Coalesce = true;
        var database = site.Redis.GetDatabase();
        Store = new RedisBitfieldStore(retries is null ? database : database.WithRetry(retries), options);
        site.Proxy.Interfere = words =>
        {
            _open.Wait();
            Sent += words[0] is "PING" or "INFO" or "SCRIPT" || words.Contains("gate") ? 0 : 1;
            return Refuse(words);
        };
    }

    public Proxied Site { get; }

    public BitfieldStore Store { get; }

    public PlayerStatsRepository Players => new(Store);

    /// <summary>The commands since calls were last made together.</summary>
    public int Sent { get; private set; }

    public Func<string[], Interference?> Refuse { get; set; } = _ => null;

    public static async Task<Gathered> StartAsync(BitfieldStoreOptions? options = null, RetryPolicy? retries = null)
    {
        var test = new Gathered(await Proxied.StartAsync(), options ?? new(), retries);
        await UntilKeysGatherAsync(test.Players, test.Site.Server);
        return test;
    }

    /// <summary>A store asks its server once whether keys can share a command.</summary>
    public static Task UntilKeysGatherAsync(PlayerStatsRepository players, RedisProcess server) =>
        Wait.UntilAsync("the store gathers keys", async () =>
        {
            await Task.WhenAll(Enumerable.Range(0, 200).Select(id => players.GetAsync($"warm-{id}")));
            return (await server.CommandCountsAsync()).ContainsKey("mget");
        });

    /// <summary>Makes calls while a command is in flight, and then lets it be answered.</summary>
    public async Task<List<T>> TogetherAsync<T>(int count, Func<int, T> call)
    {
        _open.Reset();
        Sent = 0;
        var first = Store.GetBitAsync("gate", 0);
        var calls = Enumerable.Range(0, count).Select(call).ToList();
        _open.Set();
        await first;
        return calls;
    }

    public async ValueTask DisposeAsync()
    {
        await Site.DisposeAsync();
        _open.Dispose();
    }
}
