using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>A layout to check that has no registered repository.</summary>
internal sealed record HostedLayout(HostedStore Store, RecordLayout Layout);

/// <summary>One of a host's stores, and where its settings and services are found.</summary>
/// <param name="Key">Null for the store without a key.</param>
internal sealed record HostedStore(string? Key)
{
    public string Name => Key is null ? "bitfieldmapper" : $"bitfieldmapper:{Key}";

    public string OptionsName => Key ?? Options.DefaultName;

    private string Section => Key is null ? "BitfieldMapper" : $"KeyedBitfieldMapper:{Key}";

    public BitfieldStore In(IServiceProvider provider) => Require<BitfieldStore>(provider);

    // Not every container knows keyed services, so the store without a key asks for none.
    public IEnumerable<T> All<T>(IServiceProvider provider) =>
        Key is null ? provider.GetServices<T>() : provider.GetKeyedServices<T>(Key);

    public T Require<T>(IServiceProvider provider)
        where T : notnull => Key is null ? provider.GetRequiredService<T>() : provider.GetRequiredKeyedService<T>(Key);

    public BitfieldMapperOptions OptionsIn(IServiceProvider provider) =>
        Key is null
            ? provider.GetRequiredService<IOptions<BitfieldMapperOptions>>().Value
            : provider.GetRequiredService<IOptionsMonitor<BitfieldMapperOptions>>().Get(Key);

    public TimeProvider ClockIn(IServiceProvider provider) => OptionsIn(provider).TimeProvider ?? TimeProvider.System;

    public List<StoredLayout> LayoutsIn(IServiceProvider provider)
    {
        // A repository that the user registered may have a store of its own.
        var ofRepositories = All<BitfieldRepository>(provider)
            .Select(repository => new StoredLayout(repository.Store, repository.Layout));
        var others = provider
            .GetServices<HostedLayout>()
            .Where(added => added.Store == this)
            .Select(added => new StoredLayout(In(provider), added.Layout));
        return [.. ofRepositories, .. others];
    }

    public void Bind(BitfieldMapperOptions options, IServiceProvider provider)
    {
        // A null leaves a setting at its default, which is how a later file takes one back.
        var settings = provider.GetService<IConfiguration>()?.GetSection(Section).AsEnumerable(makePathsRelative: true);
        var given = new ConfigurationBuilder()
            .AddInMemoryCollection(settings?.Where(setting => setting.Value is not null))
            .Build();

        // A misspelled KeyPrefix would otherwise put every write under the wrong keys.
        given.Bind(options, binder => binder.ErrorOnUnknownConfiguration = true);
        options.TimeProvider ??= provider.GetService<TimeProvider>();
    }

    public BitfieldStore Create(IServiceProvider provider)
    {
        var options = OptionsIn(provider);
        if (options.InMemory || BuildTime.IsNow)
        {
            return new InMemoryBitfieldStore(options: options);
        }

        // A keyed store never falls back on the connection without a key, which may be another
        // region's.
        var withKey = Key is null ? "" : $" with the key \"{Key}\"";
        var redis = (
            Key is null
                ? provider.GetService<IConnectionMultiplexer>()
                : provider.GetKeyedService<IConnectionMultiplexer>(Key)
        )
            ?? throw new InvalidOperationException(
                $"BitfieldMapper needs a registered IConnectionMultiplexer{withKey}. Register one, or set {Section}:InMemory to true."
            );
        return new RedisBitfieldStore(redis.GetDatabase(options.Database ?? -1), options);
    }
}
