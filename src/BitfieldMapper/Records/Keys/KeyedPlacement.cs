namespace BitfieldMapper;

/// <summary>A key for each record.</summary>
internal sealed class KeyedPlacement(RecordLayout layout, KeyFormat keys) : Placement(layout, keys)
{
    public override bool GivesOwnKey => true;

    public override int RecordsPerKey => 1;

    public override (RecordId Name, int Index) Place(RecordId id) =>
        Layout.Ids.Takes(id) ? (id, 0) : throw Layout.Ids.Refusal(id);

    public override StoreKey KeyOf(RecordId name) => new(Keys.Format(name), Layout.Name, RecordLength: Layout.Size);

    public override bool TryParseKey(string key, out RecordId name) =>
        Keys.TryParse(key, out name) && Layout.Ids.Takes(name);

    public override IEnumerable<StoredRecord> RecordsIn(RecordId name, byte[] value) => [new(name, value)];
}
