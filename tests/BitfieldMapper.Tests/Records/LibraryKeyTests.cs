using System.Text.RegularExpressions;

namespace BitfieldMapper.Tests;

/// <summary>A template that starts with a placeholder also fits the keys that the library keeps for itself.</summary>
public partial class LibraryKeyTests
{
    private static readonly byte[] Record = ScoreCodec.Encode(new(1, 1));

    [Theory]
    [EveryStore]
    public async Task The_librarys_keys_are_no_parts(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        await store.EnsureLayoutAsync(LayoutOf("{id}"));
        await new IdMap(store, "players", expectedCount: 10).GetOrAddAsync(7);
        await new GemPurseRepository(store).Gems.SetAsync(1, 5);
        await Open(store, "{realm}:{guild}:{id}", "eu", "red").SetAsync(1, Record);

        Assert.Equal(["purse"], await PartsAsync(store, "{realm}:{id}"));
        Assert.Equal(["eu red"], await PartsAsync(store, "{realm}:{guild}:{id}"));
        Assert.Empty(await PartsAsync(store, "{realm}:map:{id}"));
    }

    [Theory]
    [EveryStore]
    public async Task Scans_and_sweeps_leave_the_librarys_keys_alone(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var map = new IdMap(store, "players", expectedCount: 10);
        await map.GetOrAddAsync(7);
        var records = Open(store, "{id}:map:{name}", "players");
        await records.SetAsync("ann", Record);

        Assert.Equal(["ann"], await IdsAsync(records));
        Assert.Equal(1, await records.CountAsync());
        Assert.Single(await TransferText.RecordsAsync(records));
        Assert.Equal(1, await records.DeleteAllAsync());
        Assert.Equal(1, await map.GetOrAddAsync(8));
    }

    [Theory]
    [InlineData("{realm}:{id}", "7")]
    [InlineData("{realm}:{id}", "map")]
    [InlineData("{realm}:{id}:stats", "ann")]
    [InlineData("{realm}:health:{id}", "7")]
    [InlineData("{realm}:journal:{id}", "ann")]
    [InlineData("bitfield:map:{realm}:{id}", "7")]
    [InlineData("bitfield:player:{realm}:{id}", "*")]
    public async Task A_users_records_that_start_with_the_same_word_stay_in_reach(string template, string id)
    {
        var store = new InMemoryBitfieldStore();
        var records = Open(store, template, "bitfield");
        await records.SetAsync(id, Record);

        Assert.Equal(["bitfield"], await PartsAsync(store, template));
        Assert.Equal([id], await IdsAsync(records));
    }

    [Fact]
    public async Task Every_key_in_the_storage_format_is_known_as_the_librarys()
    {
        var store = new InMemoryBitfieldStore();
        var documented = DocumentedKey().Matches(File.ReadAllText(Checkout.PathOf("docs/storage-format.md")));
        Assert.NotEmpty(documented);
        foreach (var form in documented.Select(match => match.Value))
        {
            var key = Value().Replace(form.Replace("<pattern>", "player:*"), "1");
            var template = "{id}" + key["bitfield".Length..].Replace("{", "{{").Replace("}", "}}");
            var records = Open(store, template);
            await records.SetAsync("bitfield", Record);

            Assert.True(await IdsAsync(records) is [], $"LibraryKeys does not know {form}.");
        }
    }

    [Fact]
    public async Task The_tool_neither_lists_them_nor_warns_of_them()
    {
        await using var tool = await ToolSession.StartAsync(LayoutOf("{realm}:{id}"));
        var bare = tool.Folder.Write("bare.json", LayoutOf("{id}").ToJson());
        var realms = tool.Folder.Write("realms.json", LayoutOf("{realm}:{id}").ToJson());
        Assert.Empty((await tool.RunAsync(0, "list", bare)).Error);

        await new GemPurseRepository(tool.Store).Gems.SetAsync(1, 5);
        Assert.Equal("realm=purse\n", await tool.OutputAsync("parts", realms));
        Assert.Equal("0 records deleted.\n", await tool.OutputAsync("delete-all --yes --part realm=bitfield", realms));
        Assert.True(await tool.Database.KeyExistsAsync("bitfield:journal"));
    }

    private static RecordLayout LayoutOf(string template) =>
        new("Tally", template, ScoreCodec.Size, null, [.. ScoreCodec.Layout.Fields]);

    private static Tallies Open(BitfieldStore store, string template, params RecordId[] parts) =>
        new(store, new(LayoutOf(template), bytes => bytes, bytes => bytes.ToArray()), parts);

    private static async Task<string[]> PartsAsync(BitfieldStore store, string template) =>
        [.. (await store.ListPartsAsync(LayoutOf(template))).Select(parts => string.Join(' ', parts))];

    private static async Task<string[]> IdsAsync(Tallies records) =>
        await records.ScanAsync().Select(found => found.Id.ToString()).ToArrayAsync();

    [GeneratedRegex("(?<=`)bitfield:[^`]+(?=`)")]
    private static partial Regex DocumentedKey();

    [GeneratedRegex("<[^>]+>")]
    private static partial Regex Value();

    // Declared records with these templates would clash with the keys of every other test's.
    private sealed class Tallies(BitfieldStore store, RecordCodec<byte[]> codec, RecordId[] parts)
        : KeyedRepository<byte[], byte[]?>(store, codec, found => found, parts);
}
