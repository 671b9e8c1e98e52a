using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Adds BitfieldMapper to a host.</summary>
public static class BitfieldMapperServiceCollectionExtensions
{
    /// <summary>
    /// Registers a <see cref="BitfieldStore"/> over the registered <see cref="IConnectionMultiplexer"/>, the start-up
    /// checks, and a health check named <c>bitfieldmapper</c>.
    /// </summary>
    /// <remarks>
    /// A second call configures the same store again, for every repository. For another server or
    /// prefix, use <see cref="AddKeyedBitfieldMapper"/>.
    /// </remarks>
    /// <param name="services">The host's services.</param>
    /// <param name="configure">
    /// Changes the options after they are read from the configuration section <c>BitfieldMapper</c>.
    /// </param>
    public static BitfieldMapperBuilder AddBitfieldMapper(
        this IServiceCollection services,
        Action<BitfieldMapperOptions>? configure = null
    ) => Add(services, new(Key: null), configure);

    /// <summary>
    /// Registers a further store, over the <see cref="IConnectionMultiplexer"/> that has the same key. The store and
    /// its repositories are keyed services, and its health check is named <c>bitfieldmapper:</c> and the key.
    /// </summary>
    /// <param name="services">The host's services.</param>
    /// <param name="key">The services' key.</param>
    /// <param name="configure">
    /// Changes the options after they are read from the key's child of the configuration section
    /// <c>KeyedBitfieldMapper</c>.
    /// </param>
    public static BitfieldMapperBuilder AddKeyedBitfieldMapper(
        this IServiceCollection services,
        string key,
        Action<BitfieldMapperOptions>? configure = null
    )
    {
        ArgumentException.ThrowIfNullOrEmpty(key);
        return Add(services, new(key), configure);
    }

    private static BitfieldMapperBuilder Add(
        IServiceCollection services,
        HostedStore store,
        Action<BitfieldMapperOptions>? configure
    )
    {
        ArgumentNullException.ThrowIfNull(services);
        if (!services.Any(service => !service.IsKeyedService && store.Equals(service.ImplementationInstance)))
        {
            services.AddSingleton(store);
            services.AddOptions<BitfieldMapperOptions>(store.OptionsName).Configure<IServiceProvider>(store.Bind);
            services.TryAdd(
                store.Key is null
                    ? ServiceDescriptor.Singleton(store.Create)
                    : ServiceDescriptor.KeyedSingleton(store.Key, (provider, _) => store.Create(provider))
            );
            services.TryAddSingleton<EnsuredLayouts>();
            if (!BuildTime.IsNow)
            {
                services.AddHostedService<StartupChecks>();
            }

            services.TryAddSingleton<JournalLags>();
            services.TryAddSingleton<SaveStates>();
            services.AddRunTimeService(provider => new LagWatch(store, provider));
            services
                .AddHealthChecks()
                .Add(
                    new HealthCheckRegistration(
                        store.Name,
                        provider => new StoreHealthCheck(
                            store.In(provider),
                            provider.GetRequiredService<EnsuredLayouts>().Of(store),
                            provider.GetRequiredService<JournalLags>().Of(store),
                            store.OptionsIn(provider).MaxJournalLag,
                            provider.GetRequiredService<SaveStates>().Of(store)
                        ),
                        failureStatus: null,
                        tags: null
                    )
                );
        }

        if (configure is not null)
        {
            services.Configure(store.OptionsName, configure);
        }

        return new(services, store);
    }
}
