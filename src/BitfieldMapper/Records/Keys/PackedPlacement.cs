using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>Pages of records with dense integer ids. A record of all zeros counts as none.</summary>
internal sealed class PackedPlacement(RecordLayout layout, KeyFormat keys, int recordsPerKey) : Placement(layout, keys)
{
    // A MaxId far above the ids in use would make asking for every page slower than any SCAN.
    private const int MaxPagesToAskFor = 1 << 20;

    private readonly IdRule _ids = layout.Ids;

    public override IEnumerable<RecordId>? AllNames =>
        Layout.Rules.MaxId is not null && LastPage < MaxPagesToAskFor
            ? Enumerable.Range(0, (int)LastPage + 1).Select(page => (RecordId)page)
            : null;

    private long LastPage => _ids.Max / recordsPerKey;
    public override bool GivesOwnKey => false;

    public override int RecordsPerKey => recordsPerKey;

    public static bool IsEmpty(ReadOnlySpan<byte> record) => !record.ContainsAnyExcept((byte)0);

    public override (RecordId Name, int Index) Place(RecordId id) => Place(_ids, recordsPerKey, id);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (RecordId Name, int Index) Place(IdRule ids, int recordsPerKey, RecordId id)
    {
        if (!id.TryGetInt64(out var number) || (ulong)number > (ulong)ids.Max)
        {
            throw ids.Refusal(id);
        }

        var (page, index) = Math.DivRem((ulong)number, (ulong)recordsPerKey);
        return ((long)page, (int)index);
    }

    public override StoreKey KeyOf(RecordId name) => new(Keys.Format(name), Layout.Name, BytesPerKey);

    public override bool TryParseKey(string key, out RecordId name) =>
        Keys.TryParse(key, out name) && name.TryGetInt64(out var page) && page >= 0 && page <= LastPage;

    public override IEnumerable<StoredRecord> RecordsIn(RecordId name, byte[] value)
    {
        var rest = value.AsMemory(0, Math.Min(value.Length, RecordsOn((long)name) * Layout.Size));
        for (var id = (long)name * recordsPerKey; !rest.IsEmpty; id++)
        {
            var record = rest[..Math.Min(rest.Length, Layout.Size)];
            rest = rest[record.Length..];
            if (!IsEmpty(record.Span))
            {
                yield return new(id, record);
            }
        }
    }

    /// <summary>The last page ends where ids do.</summary>
    public int RecordsOn(long page) => (int)Math.Min(recordsPerKey - 1, _ids.Max - (page * recordsPerKey)) + 1;
}
