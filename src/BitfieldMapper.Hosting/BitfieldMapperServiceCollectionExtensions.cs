using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Options;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Adds BitfieldMapper to a host.</summary>
public static class BitfieldMapperServiceCollectionExtensions
{
    private const string Section = "BitfieldMapper";

    /// <summary>
    /// Registers a <see cref="BitfieldStore"/> over the registered
    /// <see cref="IConnectionMultiplexer"/>, the start-up checks, and a health check named
    /// <c>bitfieldmapper</c>. It is safe to call more than once.
    /// </summary>
    /// <param name="services">The host's services.</param>
    /// <param name="configure">
    /// Changes the options after they are read from the configuration section
    /// <c>BitfieldMapper</c>.
    /// </param>
    public static BitfieldMapperBuilder AddBitfieldMapper(
        this IServiceCollection services,
        Action<BitfieldMapperOptions>? configure = null
    )
    {
        ArgumentNullException.ThrowIfNull(services);
        if (services.All(service => service.ImplementationType != typeof(StartupChecks)))
        {
            services.AddOptions<BitfieldMapperOptions>().Configure<IServiceProvider>(Bind);
            services.TryAddSingleton(CreateStore);
            services.AddHostedService<StartupChecks>();
            services.AddHealthChecks().AddCheck<StoreHealthCheck>("bitfieldmapper");
        }

        return new(configure is null ? services : services.Configure(configure));
    }

    // A misspelled KeyPrefix would otherwise put every write under the wrong keys.
    private static void Bind(BitfieldMapperOptions options, IServiceProvider provider) =>
        provider
            .GetService<IConfiguration>()
            ?.GetSection(Section)
            .Bind(options, binder => binder.ErrorOnUnknownConfiguration = true);

    private static BitfieldStore CreateStore(IServiceProvider provider)
    {
        var options = provider.GetRequiredService<IOptions<BitfieldMapperOptions>>().Value;
        if (options.InMemory)
        {
            return new InMemoryBitfieldStore(provider.GetService<TimeProvider>(), options);
        }

        var redis = provider.GetService<IConnectionMultiplexer>()
            ?? throw new InvalidOperationException(
                $"BitfieldMapper needs a registered IConnectionMultiplexer. Register one, or set {Section}:InMemory to true."
            );
        return new RedisBitfieldStore(redis.GetDatabase(options.Database ?? -1), options);
    }
}
