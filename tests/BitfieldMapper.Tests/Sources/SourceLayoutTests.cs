namespace BitfieldMapper.Tests.Sources;

#pragma warning disable BFM011 // These are versions of one record.

[BitfieldRecord("paladin:{id}", UnloadAfterSeconds = 60, Overflow = Overflow.Fail)]
public record GemPaladin(
    [Bits("u63", 0), Revision] long Revision,
    [Bits("u32", 64), Journaled] long Gold,
    [Bits("u16", 96, Max = 60_000, Overflow = Overflow.Saturate)] int Kills,
    [Bits("u16", 112)] int Gems
);

[BitfieldRecord("paladin:{id}", Overflow = Overflow.Fail)]
public record PlainPaladin([Bits("u32", 64)] long Gold);

#pragma warning restore BFM011

public class SourceLayoutTests
{
    /// <summary>The order of deploys that the manual gives: no build writes the field until every build has it.</summary>
    [Theory, EveryStore]
    public async Task A_field_that_is_added_in_two_deploys_loses_nothing(StoreKind kind)
    {
        var (test, table, old) = await LoadTests.OpenAsync(kind, rows: 2);
        var gems = new Dictionary<RecordId, int>();
        var grown = new GemPaladinRepository(test.Store, new GemColumn(table, gems));
        await old.EnsureLayoutAsync();
        await grown.EnsureLayoutAsync();
        await old.EnsureLayoutAsync();

        // Each loads one record, and writes and saves the other's.
        await Task.WhenAll(old.GetAsync(1), grown.GetAsync(2));
        await grown.Kills.IncrementAsync(1, 1);
        await old.SaveChangesAsync();
        await old.Kills.IncrementAsync(2, 1);
        await grown.SaveChangesAsync();

        await Task.WhenAll(grown.Gems.IncrementAsync(1, 5), grown.Gems.IncrementAsync(2, 5));
        await grown.SaveChangesAsync();
        await grown.DeleteManyAsync([1, 2]);

        Assert.All(await grown.GetManyAsync([1, 2]), paladin => Assert.Equal((501, 5), (paladin.Kills, paladin.Gems)));
    }

    [Fact]
    public void Gaining_or_losing_a_source_is_breaking_and_another_time_to_unload_is_not()
    {
        Assert.Contains(Layouts.Compare(PlainPaladinCodec.Layout, PaladinCodec.Layout), change =>
            change.IsBreaking && change.Message.Contains("gives the record a source")
        );
        Assert.Contains(Layouts.Compare(PaladinCodec.Layout, PlainPaladinCodec.Layout), change => change.IsBreaking);
        Assert.DoesNotContain(Layouts.Compare(PaladinCodec.Layout, GemPaladinCodec.Layout), change =>
            change.IsBreaking
        );
    }

    [Theory]
    [InlineData("\"formatVersion\": 4", "\"formatVersion\": 3", "format version 3 does not")]
    [InlineData("\"u63\"", "\"u62\"", "one revision, which is a u63")]
    [InlineData("\"journaled\": true", "\"revision\": true", "one revision, which is a u63")]
    [InlineData("\"revision\": true", "\"revision\": false", "needs a revision")]
    [InlineData("\"journaled\": true", "\"initial\": 5", "cannot be packed, expire or have initial values")]
    [InlineData("3600", "0", "must unload after 1 to")]
    public void A_layout_file_with_a_source_that_cannot_work_is_refused(string part, string instead, string why) =>
        Assert.Contains(
            why,
            Assert
                .Throws<FormatException>(() => Layouts.FromJson(PaladinCodec.Layout.ToJson().Replace(part, instead)))
                .Message
        );

    [Fact]
    public async Task The_tool_s_writes_are_saved_and_it_refuses_what_is_not_loaded()
    {
        await using var tool = await ToolSession.StartAsync(PaladinCodec.Layout);
        var table = PaladinTable.With(2);
        var paladins = new PaladinRepository(tool.Store, table);
        await paladins.GetAsync(1);
        Assert.Contains("saved, unloads", await tool.OutputAsync("get Paladin 1"));

        await tool.OutputAsync("update Paladin 1 Kills+=5 --token t");
        Assert.Contains("unsaved", await tool.OutputAsync("get Paladin 1"));
        await paladins.SaveChangesAsync();

        Assert.Equal(505, table.Rows[1].Kills);
        Assert.InRange(table.Rows[1].Revision, 1_700_000_000_000_000, long.MaxValue);
        foreach (
            var command in new[] { "get Paladin 2", "update Paladin 2 Kills=1", "update Paladin 2 Kills=1 --create" }
        )
        {
            Assert.Contains("Paladin '2' is not loaded", await tool.ErrorAsync(command));
        }

        string[] ofAll =
        [
            "export Paladin",
            "stats Paladin",
            "top Paladin Gold",
            "delete-all Paladin --yes",
            "delete-all Paladin --dry-run",
            "update-all Paladin Kills=1 --dry-run",
        ];
        foreach (var command in ofAll)
        {
            Assert.Contains("live in a database", await tool.ErrorAsync(command));
        }

        Assert.Contains("only the library writes", await tool.ErrorAsync("update Paladin 1 Revision=0"));
        Assert.Contains("only the records that are loaded", (await tool.RunAsync(0, "list Paladin")).Error);
        Assert.False(await tool.Database.KeyExistsAsync("paladin:2"));
    }

    private sealed class GemColumn(PaladinTable table, Dictionary<RecordId, int> gems) : IBitfieldSource<GemPaladin>
    {
        public async Task<IReadOnlyDictionary<RecordId, GemPaladin>> LoadAsync(
            IReadOnlyList<RecordId> ids,
            CancellationToken token
        ) =>
            (await table.LoadAsync(ids, token)).ToDictionary(
                row => row.Key,
                row => new GemPaladin(
                    row.Value.Revision,
                    row.Value.Gold,
                    row.Value.Kills,
                    gems.GetValueOrDefault(row.Key)
                )
            );

        public Task SaveAsync(IReadOnlyDictionary<RecordId, GemPaladin> records, CancellationToken token)
        {
            foreach (var (id, record) in records)
            {
                gems[id] = record.Gems;
            }

            return table.SaveAsync(
                records.ToDictionary(
                    pair => pair.Key,
                    pair => new Paladin(pair.Value.Revision, pair.Value.Gold, pair.Value.Kills)
                ),
                token
            );
        }
    }
}
