using System.Collections.Concurrent;

namespace BitfieldMapper.Tests.Model;

/// <summary>The rows of a round whose records have a source. Before a call, it takes some records out of the store.</summary>
internal sealed class Database(Round round)
{
    private readonly ConcurrentDictionary<(string Type, RecordId Id), (long[][] Values, long Revision)> _rows = [];

    private bool IsInUse => round.DesignOf(0).HasSource;

    public SourceRows RowsFor(Build build) => new BuildRows(this, build);

    public async Task FillAsync()
    {
        Address[] all = IsInUse ? round.Records : [];
        foreach (var address in all)
        {
            var design = round.DesignOf(address.Type);
            _rows[(design.Name, address.Id)] = (new Stored([]).ValuesOf(design), 0);
            round.Reference.Load(address);
        }

        await LoadAsync(all);
    }

    /// <summary>The build before a move lacks an array's new elements, so it would load and save without them.</summary>
    public async Task<Address[]> SaveAndUnloadSomeAsync()
    {
        if (!IsInUse || round.Stage == 0 || round.Random.OneIn(3))
        {
            return [];
        }

        foreach (var ofType in round.Records.GroupBy(address => address.Type))
        {
            var ids = ofType.Select(address => (RecordId)address.Id).ToAsyncEnumerable();
            var saved = await new Saver(round.BuildOf(ofType.First()).Table, default).SaveAsync(ids);
            Assert.Equal(ofType.Count(address => round.Reference.Lives[address] is null), saved);
        }

        var unloaded = Array.FindAll(round.Records, _ => !round.Random.OneIn(3));
        Array.ForEach(round.Records, address => round.Reference.Expire(address, 1));
        foreach (var address in unloaded)
        {
            Assert.True(await round.BuildOf(address).DeleteAsync(address.Id));
            round.Reference.Load(address);
        }

        return unloaded;
    }

    public Task LoadAsync(Address[] records) =>
        Task.WhenAll(records.Select(address => round.BuildOf(address).GetAsync(address.Id)));

    // The model's records have no member for the revision, so it is carried beside them.
    private sealed class BuildRows(Database database, Build build) : SourceRows
    {
        public override Task<SourceRow?[]> LoadAsync(RecordId[] ids, CancellationToken cancellationToken) =>
            Task.FromResult(Array.ConvertAll<RecordId, SourceRow?>(ids, id =>
                {
                    var (values, revision) = database._rows[(build.Design.Name, id)];
                    var bytes = build.Codec.EncodeUnbounded(values);
                    build.Layout.Revision!.Write(bytes, 0, revision);
                    return new(bytes, Misfit: null);
                }));

        public override Task SaveAsync(StoredRecord[] records, CancellationToken cancellationToken)
        {
            foreach (var (id, bytes, _) in records)
            {
                database._rows[(build.Design.Name, id)] = (
                    build.Codec.Decode(bytes.Span),
                    Revisions.Of(build.Layout, bytes.Span)
                );
            }

            return Task.CompletedTask;
        }
    }
}
