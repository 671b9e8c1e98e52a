namespace BitfieldMapper;

/// <summary>A key for each record.</summary>
internal sealed class KeyedPlacement(RecordLayout layout, string prefix) : Placement(layout, prefix)
{
    private const int LargestSmallRecord = 256;

    public override bool GivesOwnKey => true;

    public override int RecordsPerKey => 1;

    public override (RecordId Name, int Index) Place(RecordId id) => (id, 0);

    public override StoreKey KeyOf(RecordId name) =>
        new(Keys.Format(name), Layout.Name, IsSmall: Layout.Size <= LargestSmallRecord);

    public override bool TryParseKey(string key, out RecordId name) => Keys.TryParse(key, out name);

    public override IEnumerable<StoredRecord> RecordsIn(RecordId name, byte[] value) =>
        [new(name, value)];
}
