using System.Diagnostics;

namespace BitfieldMapper;

/// <summary>Where a record lives: its key, and the byte at which it starts.</summary>
internal readonly record struct RecordAddress(StoreKey Key, int Start);

/// <summary>A record's id and bytes. The bytes may be fewer or more than the layout's.</summary>
internal readonly record struct StoredRecord(RecordId Id, ReadOnlyMemory<byte> Bytes, DateTimeOffset? ExpiresAt = null);

/// <summary>The one place that knows how an id becomes a key and an offset, and the way back.</summary>
/// <remarks>A key's name is what stands in its template: a record's id, or a page's number.</remarks>
internal abstract class Placement(RecordLayout layout, KeyFormat keys)
{
    public RecordLayout Layout => layout;

    public KeyFormat Keys => keys;

    /// <summary>Only such a record can be missing, or expire.</summary>
    public abstract bool GivesOwnKey { get; }

    public abstract int RecordsPerKey { get; }

    public int BytesPerKey => RecordsPerKey * layout.Size;

    public static Placement For(RecordLayout layout, string prefix, ReadOnlySpan<RecordId> parts)
    {
        var keys = new KeyFormat(layout.Name, prefix, KeyFormat.Bind(layout.Name, layout.Pattern, parts));
        return layout.RecordsPerKey is { } count
            ? new PackedPlacement(layout, keys, count)
            : new KeyedPlacement(layout, keys);
    }

    /// <summary>
    /// The name of every key that can hold a record, where they are few enough to ask for each; otherwise null.
    /// </summary>
    public virtual IEnumerable<RecordId>? AllNames => null;

    /// <summary>The name of a record's key, and how many records come before it there.</summary>
    public abstract (RecordId Name, int Index) Place(RecordId id);

    public abstract StoreKey KeyOf(RecordId name);

    public abstract bool TryParseKey(string key, out RecordId name);

    public abstract IEnumerable<StoredRecord> RecordsIn(RecordId name, byte[] value);

    public RecordAddress Locate(RecordId id)
    {
        var (name, index) = Place(id);
        return new(KeyOf(name), index * layout.Size);
    }

    /// <summary>The id of the record that has some others before it in its key.</summary>
    public RecordId IdOf(RecordId name, int index) => GivesOwnKey ? name : ((long)name * RecordsPerKey) + index;

    /// <summary>The way back from what <see cref="Locate"/> gave.</summary>
    public RecordId IdAt(RecordAddress address) =>
        TryParseKey(address.Key.Name, out var name)
            ? IdOf(name, address.Start / layout.Size)
            : throw new UnreachableException($"The {address.Key} is no key of these records.");

    /// <summary>Throws unless the id can name a record.</summary>
    public void Check(RecordId id)
    {
        var (name, _) = Place(id);
        if (!name.TryGetInt64(out _))
        {
            KeyOf(name);
        }
    }
}
