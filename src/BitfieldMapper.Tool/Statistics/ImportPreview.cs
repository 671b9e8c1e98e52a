namespace BitfieldMapper.Tool;

/// <summary>Counts what an import would do, by comparing its records with the stored ones.</summary>
internal sealed class ImportPreview(RecordTable table)
{
    // An expiry is worked out from the time left, so two readings differ a little.
    private static readonly TimeSpan ExpiryTolerance = TimeSpan.FromSeconds(5);

    private long _created;
    private long _changed;
    private long _left;
    private long _expired;

    private long Checked => _created + _changed + _left + _expired;

    public async Task CountAsync(IAsyncEnumerable<StoredRecord> records, CancellationToken cancellationToken)
    {
        var reader = new BulkReader(table, cancellationToken);
        await foreach (var group in records.Chunk(reader.IdsPerGroup))
        {
            var ids = Array.ConvertAll(group, record => record.Id);
            var stored = table.Placement.GivesOwnKey
                ? await Task.WhenAll(ids.Select(id => ReadKeyedAsync(id, cancellationToken)))
                : await ReadPackedAsync(reader, ids, cancellationToken);
            for (var i = 0; i < group.Length; i++)
            {
                Count(group[i], stored[i]);
            }
        }
    }

    public void Print(Invocation invocation)
    {
        if (!invocation.Json)
        {
            Summary.Print(invocation, "checked", Checked);
            var expired = _expired > 0 ? $" Would leave out {_expired:N0} that had expired." : "";
            Terminal.Line($"Would create {_created:N0}, change {_changed:N0} and leave {_left:N0} unchanged.{expired}");
            return;
        }

        Terminal.Json(json =>
        {
            json.WriteStartObject();
            json.WriteNumber("checked", Checked);
            json.WriteNumber("created", _created);
            json.WriteNumber("changed", _changed);
            json.WriteNumber("left", _left);
            json.WriteNumber("expired", _expired);
            json.WriteEndObject();
        });
    }

    private static async Task<StoredRecord?[]> ReadPackedAsync(
        BulkReader reader,
        RecordId[] ids,
        CancellationToken cancellationToken
    )
    {
        var found = await reader.ReadAsync(ids).SingleAsync(cancellationToken);
        var stored = new StoredRecord?[ids.Length];
        for (var i = 0; i < ids.Length; i++)
        {
            stored[i] = PackedPlacement.IsEmpty(found[i].Span) ? null : new(ids[i], found[i]);
        }

        return stored;
    }

    private async Task<StoredRecord?> ReadKeyedAsync(RecordId id, CancellationToken cancellationToken)
    {
        var key = table.Locate(id).Key;
        var expiresAt = await RecordScan.ExpiryOfAsync(table.Store, key, cancellationToken);
        var bytes = await table.Backend.ReadAsync(key, range: null, cancellationToken);
        return bytes is null ? null : new(id, bytes, expiresAt);
    }

    private void Count(StoredRecord incoming, StoredRecord? stored)
    {
        var staysAbsent =
            stored is null && !table.Placement.GivesOwnKey && PackedPlacement.IsEmpty(incoming.Bytes.Span);
        if (incoming.ExpiresAt <= table.Store.Time.GetUtcNow())
        {
            _expired++;
        }
        else if (staysAbsent || (stored is { } same && HasSameFields(incoming, same) && KeepsExpiry(incoming, same)))
        {
            _left++;
        }
        else if (stored is null)
        {
            _created++;
        }
        else
        {
            _changed++;
        }
    }

    // An import repairs a value that is in both places, which is a change.
    private bool HasSameFields(StoredRecord incoming, StoredRecord stored) =>
        table.Layout.Fields.All(field =>
            Enumerable
                .Range(0, field.Count)
                .All(index =>
                    field.Read(incoming.Bytes.Span, index) == field.Read(stored.Bytes.Span, index)
                    && !(field.Moves(index) && new MovingValue(field, index).IsInBothPlaces(stored.Bytes.Span))
                )
        );

    // A record that comes without an expiry gets that of a new one.
    private bool KeepsExpiry(StoredRecord incoming, StoredRecord stored)
    {
        if (incoming.ExpiresAt is not { } expiresAt)
        {
            return stored.ExpiresAt is null && table.Layout.Life == Expiry.Never;
        }

        return (stored.ExpiresAt - expiresAt)?.Duration() < ExpiryTolerance;
    }
}
