namespace BitfieldMapper;

/// <summary>
/// Pages of records with dense integer ids. A record of all zeros counts as none.
/// </summary>
internal sealed class PackedPlacement(RecordLayout layout, string prefix, int recordsPerKey)
    : Placement(layout, prefix)
{
    public override bool GivesOwnKey => false;

    public override int RecordsPerKey => recordsPerKey;

    public static bool IsEmpty(ReadOnlySpan<byte> record) => !record.ContainsAnyExcept((byte)0);

    public override (RecordId Name, int Index) Place(RecordId id)
    {
        if (!id.TryGetInt64(out var number) || number < 0)
        {
            throw NotAnId(id);
        }

        var (page, index) = Math.DivRem((ulong)number, (ulong)recordsPerKey);
        return ((long)page, (int)index);
    }

    public override StoreKey KeyOf(RecordId name) =>
        new(Keys.Format(name), Layout.Name, BytesPerKey);

    public override bool TryParseKey(string key, out RecordId name) =>
        Keys.TryParse(key, out name)
        && name.TryGetInt64(out var page)
        && page >= 0
        && page <= long.MaxValue / recordsPerKey;

    public override IEnumerable<StoredRecord> RecordsIn(RecordId name, byte[] value)
    {
        var rest = value.AsMemory(0, Math.Min(value.Length, BytesPerKey));

        // The last page ends where ids do.
        for (var id = (long)name * recordsPerKey; !rest.IsEmpty && id >= 0; id++)
        {
            var record = rest[..Math.Min(rest.Length, Layout.Size)];
            rest = rest[record.Length..];
            if (!IsEmpty(record.Span))
            {
                yield return new(id, record);
            }
        }
    }

    private ArgumentOutOfRangeException NotAnId(RecordId id) =>
        new(
            nameof(id),
            $"{UserText.Quote(id.ToString())} is not an id of {Layout.Name}: packed records take integers from 0 to {long.MaxValue}."
        );
}
