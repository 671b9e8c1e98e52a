using System.Collections.Concurrent;

namespace BitfieldMapper;

/// <summary>The layouts that this host's start-up has ensured, for the health check.</summary>
internal sealed class EnsuredLayouts
{
    private readonly ConcurrentDictionary<HostedStore, IReadOnlyList<StoredLayout>> _byStore = [];

    public void Set(HostedStore store, IReadOnlyList<StoredLayout> layouts) => _byStore[store] = layouts;

    public IReadOnlyList<StoredLayout> Of(HostedStore store) => _byStore.GetValueOrDefault(store, []);
}
