namespace BitfieldMapper;

/// <summary>What a table's reads, writes and deletes do differently when its records live in a database.</summary>
/// <remarks>A loaded record has an expiry exactly while it is saved. That is how any process finds the unsaved ones.</remarks>
internal sealed class RecordSource(RecordTable table) : IKeySource
{
    private readonly RecordLayout _layout = table.Layout;
    private readonly Loader _loader = new(table);

    /// <summary>Null in the tool, which has only the layout.</summary>
    public SourceRows? Rows { get; set; }

    /// <summary>Null unless a host saves in the background, since nothing else would empty it.</summary>
    public UnsavedKeys? Unsaved { get; set; }

    /// <summary>That of a record which has just been loaded or saved.</summary>
    public Expiry Life => Expiry.After(TimeSpan.FromSeconds(_layout.Rules.UnloadAfterSeconds!.Value));

    /// <summary>Makes a change need a loaded record. One that writes also raises the revision, and removes the expiry.</summary>
    public Change Revise(Change change, long now)
    {
        if (!change.WritesBits)
        {
            return change with { Requires = Presence.Loaded, Source = this };
        }

        var (down, up) = Revisions.Raise(_layout.Revision!, now);
        return change with
        {
            Requires = Presence.Loaded,
            Source = this,
            Operations = [.. change.Operations, down, up],
            Expiry = Expiry.Never,
        };
    }

    public async Task LoadAsync(StoreKey key, CancellationToken cancellationToken)
    {
        var id = table.Placement.IdAt(new(key, 0));
        if (await TryLoadAsync([id], cancellationToken).ConfigureAwait(false) is [false])
        {
            throw NoRow(id);
        }
    }

    public void NoteWritten(StoreKey key) => Unsaved?.Add(key.Name, table.Store.Now);

    /// <summary>Loads and reads the records whose values are missing. Those without a row stay missing.</summary>
    public async Task FillAsync(RecordId[] ids, StoredValues values, CancellationToken cancellationToken)
    {
        var missing = values.MissingPositions();
        if (missing is not [])
        {
            await StalePlans.RetryAsync(KeyAt(missing[0]), TryFillAsync).ConfigureAwait(false);
        }

        StoreKey KeyAt(int position) => table.Locate(ids[position]).Key;

        async ValueTask<bool> TryFillAsync()
        {
            var hasRow = await TryLoadAsync(Array.ConvertAll(missing, i => ids[i]), cancellationToken)
                .ConfigureAwait(false);
            int[] loaded = [.. missing.Where((_, i) => hasRow[i])];
            if (loaded is not [])
            {
                var read = new ReadValues(Array.ConvertAll(loaded, KeyAt));
                var found = await table.Backend.Primary.SendAsync(read, cancellationToken).ConfigureAwait(false);
                values.TakeFrom(found, loaded);
            }

            missing = Array.FindAll(loaded, i => values[i] is null);
            return missing is [];
        }
    }

    /// <summary>The same for one record. Null if it has no row.</summary>
    public async Task<byte[]?> LoadAndReadAsync(RecordId id, CancellationToken cancellationToken)
    {
        var values = new StoredValues(1);
        await FillAsync([id], values, cancellationToken).ConfigureAwait(false);
        return values.ArrayAt(0);
    }

    /// <summary>Comes before a key is deleted, so that no load which has read its row can bring it back.</summary>
    public async Task CancelLoadAsync(StoreKey key, CancellationToken cancellationToken)
    {
        var lease = await LoadLease.KeyBesideAsync(table.Backend, key, cancellationToken).ConfigureAwait(false);
        await table.Backend.SendAsync(new DeleteKey(lease), cancellationToken).ConfigureAwait(false);
    }

    public KeyNotFoundException NoRow(RecordId id) =>
        new(
            $"The source of {_layout.Name} has no row for {UserText.Quote(id.ToString())}. To create a record, insert its row."
        );

    public InvalidOperationException NotLoaded(RecordId id) =>
        new(
            $"{_layout.Name} {UserText.Quote(id.ToString())} is not loaded, and only the application can load it from its database. "
                + "Read it there first."
        );

    private Task<bool[]> TryLoadAsync(RecordId[] ids, CancellationToken cancellationToken) =>
        Rows is null ? throw NotLoaded(ids[0]) : _loader.TryLoadAsync(ids, cancellationToken);
}
