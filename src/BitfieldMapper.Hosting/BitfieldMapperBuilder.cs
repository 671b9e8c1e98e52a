using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;

namespace BitfieldMapper;

/// <summary>Registers what uses one store. For a keyed store, repositories get the same key.</summary>
public sealed class BitfieldMapperBuilder
{
    private readonly HostedStore _store;

    internal BitfieldMapperBuilder(IServiceCollection services, HostedStore store)
    {
        Services = services;
        _store = store;
    }

    /// <summary>The host's services.</summary>
    public IServiceCollection Services { get; }

    /// <summary>
    /// Registers a generated repository as a singleton, unless it is registered already, and
    /// includes it in the start-up checks.
    /// </summary>
    /// <exception cref="InvalidOperationException">
    /// Its key template has parts, and it is not registered yet. See <see cref="AddLayout"/>.
    /// </exception>
    public BitfieldMapperBuilder AddRepository<
        [DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicConstructors)] TRepository
    >()
        where TRepository : BitfieldRepository
    {
        if (NeedsKeyParts(typeof(TRepository)) && !IsRegistered<TRepository>(_store.Key))
        {
            throw new InvalidOperationException(
                $"The key template of {typeof(TRepository).Name} has parts, whose values the host does not know. "
                    + "Call AddLayout with its codec's Layout instead, and make repositories from the BitfieldStore. "
                    + "For one fixed set of values, register the repository yourself before AddRepository."
            );
        }

        if (_store.Key is not { } key)
        {
            Services.TryAddSingleton<TRepository>();
            Services.TryAddEnumerable(
                ServiceDescriptor.Singleton<BitfieldRepository, TRepository>(provider =>
                    provider.GetRequiredService<TRepository>()
                )
            );
            return this;
        }

        Services.TryAddKeyedSingleton(key, (provider, _) =>
            ActivatorUtilities.CreateInstance<TRepository>(
                provider,
                [_store.In(provider), .. KeyedSourcesOf(typeof(TRepository), provider)]
            )
        );
        Services.TryAddEnumerable(
            ServiceDescriptor.KeyedSingleton<BitfieldRepository, TRepository>(key, (provider, _) =>
                provider.GetRequiredKeyedService<TRepository>(key)
            )
        );
        return this;
    }

    /// <summary>
    /// Gives a record's repository its source, and saves its records in the background and at shutdown. Call
    /// <see cref="AddRepository"/> too.
    /// </summary>
    /// <typeparam name="TRecord">A record with <see cref="BitfieldRecordAttribute.UnloadAfterSeconds"/>.</typeparam>
    /// <typeparam name="TSource">Each call gets it from a new scope. It is registered as scoped, unless it is registered already.</typeparam>
    /// <param name="saveEvery">From 10 milliseconds to a day. Null, the default, is five seconds.</param>
    /// <exception cref="InvalidOperationException">The record has a source in this store already.</exception>
    public BitfieldMapperBuilder AddSource<
        TRecord,
        [DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicConstructors)] TSource
    >(TimeSpan? saveEvery = null)
        where TSource : class, IBitfieldSource<TRecord>
    {
        var every = saveEvery ?? TimeSpan.FromSeconds(5);
        ArgumentOutOfRangeException.ThrowIfLessThan(every, TimeSpan.FromMilliseconds(10), nameof(saveEvery));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(every, TimeSpan.FromDays(1), nameof(saveEvery));
        if (IsRegistered<IBitfieldSource<TRecord>>(_store.Key))
        {
            throw new InvalidOperationException($"{typeof(TRecord).Name} has a source in this store already.");
        }

        Services.TryAddScoped<TSource>();
        if (_store.Key is null)
        {
            Services.AddSingleton<IBitfieldSource<TRecord>>(provider => new ScopedSource<TRecord, TSource>(provider));
        }
        else
        {
            Services.AddKeyedSingleton<IBitfieldSource<TRecord>>(_store.Key, (provider, _) =>
                new ScopedSource<TRecord, TSource>(provider)
            );
        }

        var source = new HostedSource(_store, typeof(IBitfieldSource<TRecord>), every, repository =>
            repository is BitfieldRepository<TRecord>
        );
        Services.AddSingleton(source);
        Services.AddRunTimeService(provider => new SaveService(source, provider));
        Services.AddRunTimeService(provider => new SweepService(source, provider));
        return this;
    }

    /// <summary>
    /// Includes a layout in the start-up checks. Use it for a key template with parts, whose
    /// repositories you make from the <see cref="BitfieldStore"/> as you need them.
    /// </summary>
    public BitfieldMapperBuilder AddLayout(RecordLayout layout)
    {
        ArgumentNullException.ThrowIfNull(layout);
        Services.AddSingleton(new HostedLayout(_store, layout));
        return this;
    }

    /// <summary>Keeps a ranking fresh in the background, as a keyed <see cref="LiveRanking{TValue}"/>.</summary>
    /// <param name="name">The service's key.</param>
    /// <param name="every">How often to refresh it. A refresh that takes longer delays the next.</param>
    /// <param name="rank">Makes the ranking from a repository that was added to this store.</param>
    public BitfieldMapperBuilder AddRanking<TRepository, TValue>(
        string name,
        TimeSpan every,
        Func<TRepository, CancellationToken, Task<FieldRanking<TValue>>> rank
    )
        where TRepository : BitfieldRepository
    {
        ArgumentNullException.ThrowIfNull(rank);
        return AddRefresher<TValue>(name, every, (provider, _) =>
        {
            var repository = _store.Require<TRepository>(provider);
            return token => rank(repository, token);
        });
    }

    /// <summary>
    /// Keeps a ranking of a changing repository fresh, such as that of the current season. If the
    /// repository has changed and its refresh fails, the last ranking is discarded.
    /// </summary>
    /// <param name="name">The key of its <see cref="LiveRanking{TValue}"/>.</param>
    /// <param name="every">How often to refresh it. A refresh that takes longer delays the next.</param>
    /// <param name="current">
    /// Makes the repository for each refresh, from a new scope's services and this store. Its
    /// layout is checked before it is first ranked, unless start-up has done that.
    /// </param>
    /// <param name="rank">Makes the ranking from that repository.</param>
    public BitfieldMapperBuilder AddRanking<TRepository, TValue>(
        string name,
        TimeSpan every,
        Func<IServiceProvider, BitfieldStore, TRepository> current,
        Func<TRepository, CancellationToken, Task<FieldRanking<TValue>>> rank
    )
        where TRepository : BitfieldRepository
    {
        ArgumentNullException.ThrowIfNull(current);
        ArgumentNullException.ThrowIfNull(rank);
        return AddRefresher<TValue>(name, every, (provider, live) =>
            new ChangingRanking<TRepository, TValue>(_store, current, rank, live, provider).RankAsync
        );
    }

    /// <summary>
    /// Follows the store's journal in the background, as <c>FollowJournalAsync</c> does. At shutdown,
    /// a delivery may finish within the host's timeout.
    /// </summary>
    /// <typeparam name="TService">
    /// A service that you register without a key. Each delivery gets it from a new scope.
    /// </typeparam>
    /// <param name="name">1 to 100 characters. The store remembers how far each name has come.</param>
    /// <param name="handle">
    /// Gets every change at least once. If it throws, the error is logged, and it gets the changes
    /// again in smaller deliveries, after a pause that doubles from a second to a minute.
    /// </param>
    /// <exception cref="ArgumentException">The name is not valid, or is registered already for this store.</exception>
    public BitfieldMapperBuilder AddJournalFollower<TService>(
        string name,
        Func<TService, IReadOnlyList<BitfieldChange>, CancellationToken, Task> handle
    )
        where TService : notnull => AddJournalFollower(name, handle, new JournalFollowerOptions());

    /// <summary>The same, with options such as the size of a delivery.</summary>
    /// <exception cref="ArgumentException">The name is not valid, or is registered already for this store.</exception>
    public BitfieldMapperBuilder AddJournalFollower<TService>(
        string name,
        Func<TService, IReadOnlyList<BitfieldChange>, CancellationToken, Task> handle,
        JournalFollowerOptions options
    )
        where TService : notnull
    {
        var follower = new HostedFollower(_store, FollowerLease.CheckedName(name));
        ArgumentNullException.ThrowIfNull(handle);
        ArgumentNullException.ThrowIfNull(options);
        if (HasInstance(follower))
        {
            throw new ArgumentException(
                $"The follower {UserText.Quote(name)} is registered already for this store.",
                nameof(name)
            );
        }

        Services.AddSingleton(follower);
        Services.AddRunTimeService(provider => new FollowerRunner<TService>(follower, handle, options, provider));
        return this;
    }

    /// <summary>
    /// Runs <see cref="BitfieldJournalExtensions.TrimJournalAsync"/> in the background, at start-up
    /// and then at intervals. A run that fails is logged, and the next goes ahead.
    /// </summary>
    /// <param name="olderThan">The age at which a change may go: zero or more.</param>
    /// <param name="every">From a second to 30 days. Null, the default, is ten minutes.</param>
    /// <exception cref="InvalidOperationException">This store has a trim already.</exception>
    public BitfieldMapperBuilder AddJournalTrim(TimeSpan olderThan, TimeSpan? every = null)
    {
        var interval = every ?? TimeSpan.FromMinutes(10);
        ArgumentOutOfRangeException.ThrowIfLessThan(olderThan, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfLessThan(interval, TimeSpan.FromSeconds(1), nameof(every));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(interval, TimeSpan.FromDays(30), nameof(every));

        // Of two trims, the shorter age would win unnoticed.
        var trim = new HostedTrim(_store);
        if (HasInstance(trim))
        {
            throw new InvalidOperationException("This store's journal has a trim already.");
        }

        Services.AddSingleton(trim);
        Services.AddRunTimeService(provider => new JournalTrimmer(_store, olderThan, interval, provider));
        return this;
    }

    /// <summary>Gives the store's health check tags, by which an endpoint can choose it, such as <c>ready</c>.</summary>
    public BitfieldMapperBuilder AddHealthCheckTags(params string[] tags)
    {
        ArgumentNullException.ThrowIfNull(tags);
        Array.ForEach(tags, tag => ArgumentException.ThrowIfNullOrEmpty(tag, nameof(tags)));
        Services.Configure<HealthCheckServiceOptions>(health =>
            health.Registrations.FirstOrDefault(check => check.Name == _store.Name)?.Tags.UnionWith(tags)
        );
        return this;
    }

    private static bool NeedsKeyParts(
        [DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicConstructors)] Type repository
    ) =>
        repository.GetConstructors() is { Length: > 0 } constructors
        && constructors.All(constructor =>
            constructor.GetParameters().Any(parameter => parameter.ParameterType == typeof(RecordId))
        );

    // Without them, a keyed repository would get the source of the store without a key.
    private IEnumerable<object> KeyedSourcesOf(
        [DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicConstructors)] Type repository,
        IServiceProvider provider
    )
    {
        var wanted = repository.GetConstructors().SelectMany(constructor => constructor.GetParameters());
        return provider
            .GetServices<HostedSource>()
            .Where(source =>
                source.Store == _store && wanted.Any(parameter => parameter.ParameterType == source.Service)
            )
            .Select(source => provider.GetRequiredKeyedService(source.Service, _store.Key));
    }

    private BitfieldMapperBuilder AddRefresher<TValue>(
        string name,
        TimeSpan every,
        Func<IServiceProvider, LiveRanking<TValue>, RankAsync<TValue>> prepare
    )
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        ArgumentOutOfRangeException.ThrowIfLessThan(every, TimeSpan.FromMilliseconds(1));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(every, TimeSpan.FromDays(30));
        if (IsRegistered<LiveRanking<TValue>>(name))
        {
            throw new ArgumentException("A ranking of this name is registered already.", nameof(name));
        }

        Services.AddKeyedSingleton(name, (provider, _) => new LiveRanking<TValue>(_store.ClockIn(provider)));
        Services.AddSingleton<IHostedService>(provider =>
        {
            var live = provider.GetRequiredKeyedService<LiveRanking<TValue>>(name);
            return new RankingRefresher<TValue>(name, every, prepare(provider, live), live, Log.In(provider));
        });
        return this;
    }

    private bool HasInstance(object instance) =>
        Services.Any(service => !service.IsKeyedService && instance.Equals(service.ImplementationInstance));

    private bool IsRegistered<TService>(string? key) =>
        Services.Any(service => service.ServiceType == typeof(TService) && Equals(service.ServiceKey, key));
}
