using System.Text;

namespace BitfieldMapper;

/// <summary>
/// The two keys that say whether a layout still awaits a migration. Hosts write one and migrations
/// the other, so that neither can undo the other's news.
/// </summary>
/// <remarks>They only feed a log, so a program goes on without if its ACL forbids them, or its server is full.</remarks>
internal sealed class MigrationNotes(BitfieldStore store, RecordLayout layout, CancellationToken cancellationToken)
{
    private static readonly byte[] Unsearched = "?"u8.ToArray();

    private readonly StoreBackend _primary = store.Backend.Primary;

    /// <summary>Exists while the layout may have records under an earlier key template.</summary>
    public StoreKey DoubtKey => KeyFor("unmigrated");

    private StoreKey MigratedKey => KeyFor("migrated");

    public Task NoteMigratedAsync(RecordLayout source) =>
        SendAsync(new WriteKey(MigratedKey, Encoding.UTF8.GetBytes(source.KeyTemplate)));

    public async Task<bool> IsMigratedAsync() =>
        await SendAsync(new ReadValue(MigratedKey, Range: null)).ConfigureAwait(false) is not null;

    /// <param name="earlier">The layout of the records; null until they are searched for.</param>
    public Task NoteDoubtAsync(RecordLayout? earlier) =>
        SendAsync(new WriteKey(DoubtKey, earlier is null ? Unsearched : Encoding.UTF8.GetBytes(earlier.ToJson())));

    public Task ClearDoubtAsync() => SendAsync(new DeleteKey(DoubtKey));

    public async Task<(bool IsInDoubt, RecordLayout? Earlier)> ReadDoubtAsync()
    {
        var note = await SendAsync(new ReadValue(DoubtKey, Range: null)).ConfigureAwait(false);
        if (note is null || note.SequenceEqual(Unsearched))
        {
            return (note is not null, null);
        }

        try
        {
            return (true, Layouts.FromJson(Encoding.UTF8.GetString(note)));
        }
        catch (FormatException)
        {
            // A new search replaces a note that this build cannot read.
            return (true, null);
        }
    }

    private StoreKey KeyFor(string kind) => new($"{store.KeyPrefix}bitfield:{kind}:{layout.Pattern}", layout.Name);

    private async Task<TReply?> SendAsync<TReply>(IRequest<TReply> request)
    {
        try
        {
            return await _primary.SendAsync(request, cancellationToken).ConfigureAwait(false);
        }
        catch (BitfieldServerException error) when (error.Refusal is Refusal.Forbidden or Refusal.OutOfMemory)
        {
            return default;
        }
    }
}
