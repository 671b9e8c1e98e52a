using System.Text.Json;
using System.Text.Json.Nodes;

namespace BitfieldMapper.Tests;

public class ToolJournalTests
{
    [Fact]
    public async Task History_shows_a_records_changes_newest_first()
    {
        await using var tool = await ToolSession.StartAsync(VaultCodec.Layout);
        var vaults = new VaultRepository(tool.Store);
        await vaults.Debt.SetAsync(7, long.MinValue);
        await vaults.Debt.SetAsync(8, 1);
        await tool.OutputAsync("update Vault 7 Items[2]+=3 Visits+=1 --note ticket-81");
        await vaults.Perks.AddAsync(7, Perks.Bank);

        Assert.Matches(
            @"^Time +Field +Before +After +Note\n\S+Z +Perks +\S.* +Bank \(8\)\n\S+Z +Items\[2\] +0 +3 +ticket-81\n\S+Z +Debt +-5 +-9223372036854775808\n$",
            await tool.OutputAsync("history Vault 7")
        );
        var whole = await tool.RunAsync(0, "history Vault 7 --json --limit 3");
        var changes = await vaults.ReadJournalAsync(7).ToArrayAsync();
        Assert.Equal(changes, ChangesIn(whole.Output));
        Assert.Equal(
            typeof(BitfieldChange)
                .GetProperties()
                .Select(property => JsonNamingPolicy.CamelCase.ConvertName(property.Name)),
            JsonNode.Parse(whole.Output)![0]!.AsObject().Select(property => property.Key)
        );
        Assert.Empty(whole.Error);

        var cut = await tool.RunAsync(0, "history Vault 7 --json --limit 2");
        Assert.Equal(changes[..2], ChangesIn(cut.Output));
        Assert.Contains("more changes than these 2", cut.Error);
        Assert.Contains("--limit takes 1 to", await tool.ErrorAsync("history Vault 7 --limit 0"));
        Assert.Matches(@"Debt .* journaled", await tool.OutputAsync("show Vault"));
        Assert.DoesNotMatch(@"Visits .* journaled", await tool.OutputAsync("show Vault"));
    }

    [Fact]
    public async Task Since_takes_a_time_a_date_or_an_age()
    {
        await using var tool = await ToolSession.StartAsync(GemPurseCodec.Layout);
        var purses = new GemPurseRepository(tool.Store);
        await purses.Gems.SetAsync(1, 1);
        await BackdateAsync(tool, TimeSpan.FromHours(50));
        await purses.Gems.SetAsync(1, 2);
        var newest = (await purses.ReadJournalAsync(1).FirstAsync()).At;

        (string Since, int Count)[] cases =
        [
            ("3600s", 1),
            ("2999m", 1),
            ("51h", 2),
            ("2d", 1),
            ("3d", 2),
            ("99999999999999999999d", 2),
            ($"{newest.ToOffset(TimeSpan.FromHours(9)):O}", 1),
            ($"{newest.AddMilliseconds(1):O}", 0),
            ($"{newest.AddDays(-1):yyyy-MM-dd}", 1),
        ];
        foreach (var (since, count) in cases)
        {
            var output = await tool.OutputAsync("history GemPurse 1 --json --since", since);
            Assert.Equal((since, count), (since, ChangesIn(output).Length));
        }

        Assert.Contains(
            "no changes of that record since 2999-01-01T00:00:00.000Z",
            await tool.OutputAsync("history GemPurse 1 --since 2999-01-01")
        );
        foreach (var bad in new[] { "hunter2", "2026-03-01T12:00:00", "-2h" })
        {
            var error = await tool.ErrorAsync($"history GemPurse 1 --since={bad}");
            Assert.Contains("--since takes", error);
            Assert.DoesNotContain("hunter2", error);
        }
    }

    [Fact]
    public async Task History_keeps_to_its_prefix_and_parts_and_shows_counts_as_they_stood()
    {
        await using var tool = await ToolSession.StartAsync();
        var passes = new SeasonPassRepository(tool.Store.WithKeyPrefix("eu:"), season: 3);
        await passes.EnsureLayoutAsync();
        await passes.Tickets.TrySpendAsync(1, 4);

        Assert.Matches(
            "Tickets +10 of 10 +6 of 10, full at",
            await tool.OutputAsync("history SeasonPass 1 --part season=3")
        );
        Assert.Contains("no changes of that record.", await tool.OutputAsync("history SeasonPass 1 --part season=4"));
        Assert.Contains("needs --part season", await tool.ErrorAsync("history SeasonPass 1"));
    }

    [Fact]
    public async Task History_outlasts_a_field_and_says_when_nothing_is_journaled()
    {
        await using var tool = await ToolSession.StartAsync(VaultCodec.Layout);
        await new VaultRepository(tool.Store).Perks.AddAsync(7, Perks.Bank);
        var later = Unjournaled(VaultCodec.Layout, without: nameof(Vault.Perks));
        await tool.Store.EnsureLayoutAsync(Layouts.FromJson(later));

        Assert.Matches("Perks +0 +8", await tool.OutputAsync("history Vault 7"));
        Assert.Contains("has no journaled field", await tool.OutputAsync("history Vault 8"));
        Assert.Equal("[]\n", await tool.OutputAsync("history Vault 8 --json"));
    }

    [Fact]
    public async Task A_note_is_kept_or_else_nothing_is_written()
    {
        await using var tool = await ToolSession.StartAsync(GemPurseCodec.Layout);
        var purses = new GemPurseRepository(tool.Store);
        await purses.Gems.SetAsync(1, 5);

        foreach (var command in new[] { "update GemPurse 1", "update-all GemPurse" })
        {
            Assert.Matches(
                "would be lost.*Journaled in GemPurse: Gems",
                await tool.ErrorAsync($"{command} Xp+=1 --if Gems>0 --note why")
            );
            Assert.Contains("1 to 256", await tool.ErrorAsync($"{command} Gems+=1 --note", ""));
            Assert.Contains(
                "1 to 256",
                await tool.ErrorAsync($"{command} Gems+=1 --dry-run --note", new string('x', 257))
            );
            await tool.OutputAsync($"{command} Gems+=1 --dry-run --note dry");
            await tool.OutputAsync($"{command} Gems+=10 --note", command);
        }

        Assert.Equal(new GemPurse(Gems: 25), await purses.GetAsync(1));
        Assert.Equal(
            ["Gems 0>5", "Gems 5>15 update GemPurse 1", "Gems 15>25 update-all GemPurse"],
            await purses.HistoryAsync(1)
        );
    }

    [Fact]
    public async Task An_update_says_that_it_is_a_replay_and_which_element_refused()
    {
        await using var tool = await ToolSession.StartAsync(VaultCodec.Layout);
        const string gift = "update Vault 1 Items[0]+=1 --create --token gift";
        const string craft = "update Vault 1 Items[0]-=1 Items[2]-=1 --token craft";

        Assert.Contains("\"replayed\":false", await tool.OutputAsync($"{gift} --json --note first"));
        var repeat = await tool.RunAsync(0, $"{gift} --note second");
        Assert.EndsWith("Applied.\n", repeat.Output);
        Assert.Contains("This run changed nothing.", repeat.Error);
        Assert.Matches(@"Refused by Items\[2\]:.*\n$", (await tool.RunAsync(1, craft)).Output);
        Assert.StartsWith(
            """{"applied":false,"replayed":true,"refusedBy":"Items","refusedIndex":2,""",
            (await tool.RunAsync(1, $"{craft} --json")).Output
        );
        Assert.Contains("by Items[2]", (await tool.RunAsync(1, $"{craft} --dry-run")).Output);
        Assert.Equal(["Items[0] 0>1 first"], await new VaultRepository(tool.Store).HistoryAsync(1));
    }

    [Theory]
    [InlineData("GemPurse", "Gems", "Xp")]
    [InlineData("Till", "Coins", "Sales")]
    public async Task Every_write_is_journaled_also_with_a_file_from_before_the_attribute(
        string record,
        string field,
        string other
    )
    {
        await using var tool = await ToolSession.StartAsync();
        BitfieldRepository table =
            record == "Till" ? new TillRepository(tool.Store) : new GemPurseRepository(tool.Store);
        await table.EnsureLayoutAsync();
        var file = tool.Folder.Write("old.json", Unjournaled(table.Layout));
        var rows = tool.Folder.Write("rows.csv", $"id,{field},{other}\n1,30,0\n");

        await tool.OutputAsync("import", file, rows);
        await tool.OutputAsync("update", file, "1", $"{field}+=1", "--note", "one");
        await tool.OutputAsync("update-all", file, $"{field}+=2", "--note", "all");
        await tool.OutputAsync("delete-all", file, "--yes");

        Assert.Equal(
            [$"{field} 0>30", $"{field} 30>31 one", $"{field} 31>33 all", $"{field} 33>0"],
            await table.HistoryAsync(1)
        );
    }

    [Fact]
    public async Task A_file_that_lacks_a_journaled_field_cannot_write()
    {
        await using var tool = await ToolSession.StartAsync(GemPurseCodec.Layout);
        var purses = new GemPurseRepository(tool.Store);
        await purses.Gems.SetAsync(1, 5);
        var file = tool.Folder.Write("old.json", Unjournaled(GemPurseCodec.Layout, without: "Gems"));

        Assert.Contains("lacks the journaled field Gems", await tool.ErrorAsync("delete-all", file, "--yes"));
        Assert.Equal(5u, await purses.Gems.GetAsync(1));
        Assert.Matches("Gems +0 +5", await tool.OutputAsync("history", file, "1"));
    }

    [Fact]
    public async Task Finishing_a_move_leaves_no_entry_and_later_writes_are_still_journaled()
    {
        await using var tool = await ToolSession.StartAsync(Hoard1Codec.Layout, Hoard2Codec.Layout);
        await new Hoard1Repository(tool.Store).Gold.SetAsync(1, 100);
        var file = tool.Folder.Write("old.json", Unjournaled(Hoard2Codec.Layout));

        Assert.Contains("1 record moved", await tool.OutputAsync("finish-moves", file));
        await tool.OutputAsync("update", file, "1", "Coins+=1");

        Assert.Equal(["Gold 0>100", "Coins 100>101"], await new Hoard2Repository(tool.Store).HistoryAsync(1));
    }

    [Fact]
    public async Task Followers_are_listed_by_prefix_and_a_stopped_one_can_be_removed()
    {
        await using var tool = await ToolSession.StartAsync();
        var store = tool.Store.WithKeyPrefix("eu:");
        var purses = new GemPurseRepository(store);
        await purses.EnsureLayoutAsync();
        await purses.Gems.SetAsync(1, 1);
        await store.TakeAsync("old", 1);
        await tool.Database.KeyDeleteAsync("eu:bitfield:journal");
        await purses.Gems.SetAsync(1, 2);
        await BackdateAsync(tool, TimeSpan.FromMinutes((50 * 60) + 30), prefix: "eu:");
        using var stop = new CancellationTokenSource();
        var following = store.FollowJournalAsync("live", (_, _) => Task.CompletedTask, stop.Token);
        await Wait.UntilAsync("the follower has caught up", async () =>
            (await store.ListJournalFollowersAsync()).Contains(new("live", TimeSpan.Zero, true))
        );

        Assert.Matches(@"live +0s +yes *\nold +2d 2h +no", await tool.OutputAsync("followers --prefix eu:"));
        Assert.Matches(
            """^\[{"name":"live","lagMilliseconds":0,"running":true},{"name":"old","lagMilliseconds":18\d{7},"running":false}]""",
            await tool.OutputAsync("followers --prefix eu: --json")
        );
        Assert.Contains("Try --prefix with 'eu:'", await tool.OutputAsync("followers"));
        Assert.Contains("no follower of that name", await tool.ErrorAsync("remove-follower old --yes"));
        const string remove = "remove-follower --prefix eu:";
        Assert.Contains("--yes", await tool.ErrorAsync($"{remove} old"));
        Assert.Contains("is running", await tool.ErrorAsync($"{remove} live --yes"));
        Assert.Contains("Would not remove", await tool.OutputAsync($"{remove} live --dry-run"));
        Assert.Contains("Would remove 'old'", await tool.OutputAsync($"{remove} old --dry-run --yes"));
        Assert.Equal(0, await store.TrimJournalAsync(TimeSpan.Zero));

        Assert.Contains("\"removed\":true", await tool.OutputAsync($"{remove} old --yes --json"));
        Assert.Equal(1, await store.TrimJournalAsync(TimeSpan.Zero));
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => following);
    }

    [Fact]
    public async Task The_trim_frees_a_full_server_and_names_who_holds_back_more()
    {
        await using var tool = await ToolSession.StartAsync(GemPurseCodec.Layout);
        var purses = new GemPurseRepository(tool.Store);
        await purses.Gems.SetAsync(1, 5);
        await purses.Gems.SetAsync(1, 6);
        await tool.Store.TakeAsync("finance", 2);
        await purses.Gems.SetAsync(1, 7);
        await tool.Server.AskAsync("CONFIG SET maxmemory 1");

        Assert.Contains("--yes", await tool.ErrorAsync("trim --older-than 0s"));
        Assert.Contains("--older-than", await tool.ErrorAsync("trim --yes"));
        Assert.DoesNotContain("secret", await tool.ErrorAsync("trim --yes --older-than secret"));
        Assert.Equal("Removed 0 changes.", (await tool.OutputAsync("trim --yes --older-than 1h")).Trim());
        Assert.Contains("its own journal", await tool.OutputAsync("trim --yes --older-than 0s --prefix other:"));
        Assert.Matches(
            @"^Removed 2 changes\.\s+'finance' holds back more",
            await tool.OutputAsync("trim --yes --older-than 0s")
        );
        Assert.Equal(
            """{"removed":0,"heldBackBy":["finance"]}""",
            JsonNode.Parse(await tool.OutputAsync("trim --yes --older-than 0s --json"))!.ToJsonString()
        );
        Assert.Equal(["Gems 6>7"], await purses.HistoryAsync(1));
    }

    [Fact]
    public async Task Notes_names_and_ids_stay_text()
    {
        const string text = "[red]剑[/]\e[2J\n\u202e";
        const string shown = @"[red]剑[/]\u001b[2J\u000a\u202e";
        await using var tool = await ToolSession.StartAsync(GemPurseCodec.Layout);
        await tool.OutputAsync("update GemPurse", text, "Gems=1", "--create", "--note", text);
        await tool.Store.TakeAsync(text, 1);

        Assert.Contains(shown, await tool.OutputAsync("history GemPurse", text));
        var json = await tool.OutputAsync("history GemPurse --json", text);
        var change = Assert.Single(ChangesIn(json));
        Assert.Equal((text, text), (change.RecordId.ToString(), change.Note));
        Assert.DoesNotContain('\u202e', json);
        Assert.Contains(shown, await tool.OutputAsync("followers"));
        Assert.Contains($"Removed '{shown}'", await tool.OutputAsync("remove-follower --yes", text));
    }

    private static BitfieldChange[] ChangesIn(string json) =>
        JsonSerializer.Deserialize<BitfieldChange[]>(json, JsonSerializerOptions.Web)!;

    /// <summary>A layout file from a build without the attribute, and perhaps without a field.</summary>
    private static string Unjournaled(RecordLayout layout, string? without = null)
    {
        var document = JsonNode.Parse(layout.ToJson())!;
        var fields = document["fields"]!.AsArray();
        Assert.NotEqual(0, fields.Count(field => field!.AsObject().Remove("journaled")));
        fields.RemoveAll(field => (string?)field!["name"] == without);
        return document.ToJsonString();
    }

    /// <summary>Makes the journal's only item older. Its time is its id, from the server's clock.</summary>
    private static async Task BackdateAsync(ToolSession tool, TimeSpan age, string prefix = "")
    {
        var stream = $"{prefix}bitfield:journal";
        var item = Assert.Single(await tool.Database.StreamRangeAsync(stream));
        await tool.Database.KeyDeleteAsync(stream);
        var time = (DateTimeOffset.UtcNow - age).ToUnixTimeMilliseconds();
        await tool.Database.StreamAddAsync(stream, item.Values, messageId: $"{time}-0");
    }
}
