using Microsoft.Extensions.DependencyInjection;

namespace BitfieldMapper;

/// <summary>Gets a user's source from a new scope for each call, so that it can hold a DbContext.</summary>
internal sealed class ScopedSource<TRecord, TSource>(IServiceProvider provider) : IBitfieldSource<TRecord>
    where TSource : IBitfieldSource<TRecord>
{
    public async Task<IReadOnlyDictionary<RecordId, TRecord>> LoadAsync(
        IReadOnlyList<RecordId> ids,
        CancellationToken token
    )
    {
        var scope = provider.CreateAsyncScope();
        await using (scope.ConfigureAwait(false))
        {
            return await scope
                .ServiceProvider.GetRequiredService<TSource>()
                .LoadAsync(ids, token)
                .ConfigureAwait(false);
        }
    }

    public async Task SaveAsync(IReadOnlyDictionary<RecordId, TRecord> records, CancellationToken token)
    {
        var scope = provider.CreateAsyncScope();
        await using (scope.ConfigureAwait(false))
        {
            await scope.ServiceProvider.GetRequiredService<TSource>().SaveAsync(records, token).ConfigureAwait(false);
        }
    }
}
