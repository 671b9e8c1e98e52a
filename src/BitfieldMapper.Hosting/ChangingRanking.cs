using Microsoft.Extensions.DependencyInjection;

namespace BitfieldMapper;

/// <summary>Ranks whichever repository is current at each refresh, such as that of this season.</summary>
internal sealed class ChangingRanking<TRepository, TValue>(
    HostedStore store,
    Func<IServiceProvider, BitfieldStore, TRepository> current,
    Func<TRepository, CancellationToken, Task<FieldRanking<TValue>>> rank,
    LiveRanking<TValue> live,
    IServiceProvider provider
)
    where TRepository : BitfieldRepository
{
    // Each refresh may get a new object, so a repository is known by its keys.
    private string? _rankedKeys;

    public async Task<FieldRanking<TValue>> RankAsync(CancellationToken cancellationToken)
    {
        var scope = provider.CreateAsyncScope();
        await using var disposal = scope.ConfigureAwait(false);
        var repository = current(scope.ServiceProvider, store.In(provider));
        var keys = repository.Store.KeyPrefix + repository.Table.KeyPattern;
        if (keys == _rankedKeys)
        {
            return await rank(repository, cancellationToken).ConfigureAwait(false);
        }

        try
        {
            await EnsureLayoutAsync(repository, cancellationToken).ConfigureAwait(false);
            var ranking = await rank(repository, cancellationToken).ConfigureAwait(false);
            _rankedKeys = keys;
            return ranking;
        }
        catch (Exception error)
        {
            // Last season's ranking would pass for this season's.
            live.Discard(error);
            throw;
        }
    }

    // Start-up has not seen a layout without AddLayout, nor one under a prefix of its own.
    private async Task EnsureLayoutAsync(TRepository repository, CancellationToken cancellationToken)
    {
        var ensured = provider.GetRequiredService<EnsuredLayouts>().Of(store);
        if (store.OptionsIn(provider).EnsureLayouts && !ensured.Contains(new(repository.Store, repository.Layout)))
        {
            await repository.Store.EnsureLayoutAsync(repository.Layout, cancellationToken).ConfigureAwait(false);
        }
    }
}
