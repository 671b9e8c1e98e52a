namespace BitfieldMapper.Tests;

public class LayoutTests
{
    private static readonly FieldLayout Gold = new("Gold", "u16", 0);
    private static readonly FieldLayout Kills = new("Kills", "u16", 16);
    private static readonly FieldLayout Mana = new("Mana", "u8", 40);
    private static readonly FieldLayout Rank = Ranked(("Guest", 0), ("Admin", 1));

    private static readonly Dictionary<string, RecordLayout> Changes = new()
    {
        ["safe: Mana (u8, bits 40-47) was added."] = Of(Gold, Kills, Rank, Mana),
        ["safe: Coins (u16, bits 0-15) was renamed from Gold."] = Of(new("Coins", "u16", 0), Kills, Rank),
        ["safe: Gold (u16, bits 0-15) changed its policy from Wrap to Fail."] = Of(
            new("Gold", "u16", 0, Overflow.Fail),
            Kills,
            Rank
        ),
        ["safe: Rank (u4, bits 32-35) gained the value Owner = 2."] = Of(
            Gold,
            Kills,
            Ranked(("Guest", 0), ("Admin", 1), ("Owner", 2))
        ),
        ["safe: Rank (u4, bits 32-35) changed its kind from Enum to Number."] = Of(Gold, Kills, new("Rank", "u4", 32)),
        ["safe: Kills (u16, bits 16-31) was removed. Its bits stay retired."] = Of(Gold, Rank),
        ["safe: The record was renamed from R to S."] = new("S", "r:{id}", 16, null, Rank, Kills, Gold),
        ["breaking: Gold (u16, bits 64-79) was moved from Gold (u16, bits 0-15)."] = Of(
            new("Gold", "u16", 64),
            Kills,
            Rank
        ),
        ["breaking: Gold (u8, bits 0-7) was resized from Gold (u16, bits 0-15)."] = Of(
            new("Gold", "u8", 0),
            Kills,
            Rank
        ),
        ["breaking: Rank (u4[2], bits 32-39) was resized from Rank (u4, bits 32-35)."] = Of(
            Gold,
            Kills,
            new("Rank", "u4", 32, kind: FieldKind.Enum, length: 2)
        ),
        ["breaking: Gold (i16, bits 0-15) changed its sign from Gold (u16, bits 0-15)."] = Of(
            new("Gold", "i16", 0),
            Kills,
            Rank
        ),
        ["breaking: Gold (u16, bits 0-15) changed from a plain number to the converter Cents."] = Of(
            new("Gold", "u16", 0, kind: FieldKind.Converted, converter: "Cents"),
            Kills,
            Rank
        ),
        [
            "breaking: Gold (u16, bits 16-31) swapped places with Kills (u16, bits 0-15).|breaking: Kills (u16, bits 0-15) swapped places with Gold (u16, bits 16-31)."
        ] = Of(new("Gold", "u16", 16), new("Kills", "u16", 0), Rank),
        [
            "breaking: Seen (u16, bits 16-31) reuses the bits of Kills (u16, bits 16-31).|safe: Kills (u16, bits 16-31) was removed. Its bits stay retired."
        ] = Of(Gold, new("Seen", "u16", 16, kind: FieldKind.Date), Rank),
        ["breaking: Rank (u4, bits 32-35) renumbered Admin from 1 to 2."] = Of(
            Gold,
            Kills,
            Ranked(("Guest", 0), ("Admin", 2))
        ),
        ["breaking: The packing changed from a key for each record to 100 records of 16 bytes a key."] = new(
            "R",
            "r:{page}",
            16,
            100,
            Gold,
            Kills,
            Rank
        ),
    };

    public static TheoryData<string> Findings => [.. Changes.Keys];

    [Theory]
    [MemberData(nameof(Findings))]
    public async Task Each_change_is_found_and_only_a_breaking_one_stops_a_build(string findings)
    {
        var store = (await TestStore.OpenAsync(StoreKind.Redis)).Store;
        var before = Of(Gold, Kills, Rank);
        var after = Changes[findings];
        Assert.Equal(findings, Describe(Layouts.Compare(before, after)));

        await EnsureAsync(store, before);
        var error = await Record.ExceptionAsync(() => EnsureAsync(store, after));
        Assert.Equal(
            findings.Split('|').Count(finding => finding.StartsWith('b')),
            error is null ? 0 : Assert.IsType<BitfieldLayoutException>(error).Changes.Count
        );
        Assert.Empty(Layouts.Compare(await RecordedAsync(store), error is null ? after : before));
    }

    [Fact]
    public void Other_keys_sizes_and_converters_are_breaking()
    {
        Assert.All<(RecordLayout Before, RecordLayout After)>(
            [
                (Of(Gold), new("R", "s:{id}", 16, null, Gold)),
                (new("R", "r:{page}", 8, 100, Gold), new("R", "r:{page}", 9, 100, Gold)),
                (new("R", "r:{page}", 8, 100, Gold), new("R", "r:{page}", 8, 101, Gold)),
                (
                    Of(new FieldLayout("A", "u8", 0, kind: FieldKind.Converted, converter: "X")),
                    Of(new FieldLayout("A", "u8", 0, kind: FieldKind.Converted, converter: "Y"))
                ),
                (
                    Of(new FieldLayout("A", "u32", 0, kind: FieldKind.Date)),
                    Of(new FieldLayout("A", "u32", 0, kind: FieldKind.Timestamp))
                ),
            ],
            pair => Assert.True(Assert.Single(Layouts.Compare(pair.Before, pair.After)).IsBreaking)
        );
    }

    [Theory]
    [EveryStore]
    public async Task Retired_bits_and_dropped_enum_values_are_remembered(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        await EnsureAsync(store, Of(Gold, Kills, Rank));
        await EnsureAsync(store, Of(Gold, Ranked(("Guest", 0))));

        var error = await Assert.ThrowsAsync<BitfieldLayoutException>(() =>
            EnsureAsync(store, Of(Gold, new("Wins", "u16", 16), Ranked(("Admin", 3))))
        );
        Assert.Equal(
            "breaking: Wins (u16, bits 16-31) reuses the retired bits of Kills (u16, bits 16-31).|breaking: Rank (u4, bits 32-35) renumbered Admin from 1 to 3.",
            Describe(error.Changes)
        );
        Assert.Contains(error.Changes[0].Message, error.Message);
    }

    [Theory]
    [EveryStore]
    public async Task Old_and_new_builds_start_together_and_nothing_either_uses_is_forgotten(StoreKind kind)
    {
        var root = (await TestStore.OpenAsync(kind)).Store;
        RecordLayout[] builds =
        [
            Of(Gold, Kills, Rank),
            Of(new("Coins", "u16", 0, Overflow.Fail), Ranked(("Guest", 0), ("Admin", 1), ("Owner", 2)), Mana),
        ];
        for (var round = 0; round < 20; round++)
        {
            var store = root.WithKeyPrefix($"{round}:");
            await Task.WhenAll(
                Enumerable.Range(round, 8).Select(i => Task.Run(() => EnsureAsync(store, builds[i % 2])))
            );

            var recorded = await RecordedAsync(store);
            Assert.Equal(
                [0, 16, 32, 40],
                recorded.Fields.Concat(recorded.Retired).Select(field => field.Offset).Order()
            );
            Assert.Equal(3, recorded.Fields.Single(field => field.Name == "Rank").EnumValues.Count);
        }
    }

    [Fact]
    public void Json_keeps_every_part_of_a_layout() =>
        Assert.All([HeroCodec.Layout, SlotCodec.Layout], layout =>
            Assert.Equivalent(layout, Layouts.FromJson(layout.ToJson()), strict: true)
        );

    [Theory]
    [InlineData("\"formatVersion\": 1", "\"formatVersion\": 99, \"more\": 1", "format version is 99")]
    [InlineData("\"offset\": 16", "\"offset\": 15", "overlaps another field")]
    [InlineData("\"offset\": 16", "\"offset\": 16, \"lenght\": 2", "at line 17. The JSON property 'lenght'")]
    [InlineData("\"offset\": 16,", "", "'offset'")]
    [InlineData("\"u16\"", "\"u64\"", "'u64' is not a bitfield type")]
    [InlineData("\"wrap\"", "\"1\"", "'1' is not one of wrap, saturate, fail")]
    [InlineData("\"Kills\"", "\"Gold\"", "a name of its own")]
    [InlineData("\"size\": 16", "\"size\": 65537", "1 to 65536 bytes")]
    [InlineData("\"fields\": [", "\"fields\": [null,", "A field is null")]
    [InlineData("{id}", "", "it must contain {id}")]
    public async Task A_bad_layout_names_its_fault_and_is_never_overwritten(string good, string bad, string message)
    {
        var json = Of(Gold, Kills).ToJson().Replace(good, bad);
        var store = new InMemoryBitfieldStore();
        Assert.Contains(message, Assert.Throws<FormatException>(() => Layouts.FromJson(json)).Message);

        await store.WriteAsync("bitfield:layout:r:*", System.Text.Encoding.UTF8.GetBytes(json));
        Assert.Contains(
            message,
            (await Assert.ThrowsAsync<BitfieldLayoutException>(() => EnsureAsync(store, Of(Gold)))).Message
        );
    }

    private static RecordLayout Of(params FieldLayout[] fields) => new("R", "r:{id}", 16, null, fields);

    private static FieldLayout Ranked(params (string Name, long Value)[] values) =>
        new(
            "Rank",
            "u4",
            32,
            kind: FieldKind.Enum,
            enumValues: [.. values.Select(value => KeyValuePair.Create(value.Name, value.Value))]
        );

    private static Task EnsureAsync(BitfieldStore store, RecordLayout layout) =>
        LayoutRegistry.EnsureAsync(store, layout, merge: true, default);

    private static async Task<RecordLayout> RecordedAsync(BitfieldStore store) =>
        Layouts.FromJson(System.Text.Encoding.UTF8.GetString((await store.ReadAsync("bitfield:layout:r:*"))!));

    private static string Describe(IEnumerable<LayoutChange> changes) =>
        string.Join('|', changes.Select(change => $"{(change.IsBreaking ? "breaking" : "safe")}: {change.Message}"));
}
