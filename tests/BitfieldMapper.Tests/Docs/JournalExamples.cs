#pragma warning disable BFM011 // Other tests have a wallet too.

namespace BitfieldMapper.Tests.Docs.Journal;

// begin-snippet: journal-record
[BitfieldRecord("wallet:{id}", Overflow = Overflow.Fail)]
public record Wallet([Bits("u32", 0), Journaled] uint Gems, [Bits("u32", 32)] uint Xp);

// end-snippet

[BitfieldRecord("gacha:{id}", Overflow = Overflow.Fail)]
public record Gacha([Bits("u32", 0)] uint Gems, [Bits("u8", 32)] byte Pity, [Bits("u8", 40, Length = 8)] byte[] Items);

/// <summary>The examples of the journal, and of retries that have other steps.</summary>
public class JournalExamples
{
    [Fact]
    public async Task Auditing_following_and_trimming()
    {
        var store = new InMemoryBitfieldStore();
        var wallets = new WalletRepository(store);
        var lines = new List<string>();

        // begin-snippet: journal-audit
        await wallets.Gems.IncrementAsync(7, 600);
        await wallets.UpdateAsync(7, new WalletUpdate().IncrementGems(-500).WithNote("shop:sword"));

        await foreach (BitfieldChange change in wallets.ReadJournalAsync(7))
        {
            lines.Add($"{change.Field}: {change.Before} -> {change.After} ({change.Note})");
        }

        // Gems: 600 -> 100 (shop:sword)
        // Gems: 0 -> 600 ()
        // end-snippet
        Assert.Equal(["Gems: 600 -> 100 (shop:sword)", "Gems: 0 -> 600 ()"], lines);

        var pushed = new List<string>();
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(30));
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => FollowAsync(stop.Token));
        Assert.Equal(["7"], pushed);

        // begin-snippet: journal-trim
        long removed = await store.TrimJournalAsync(olderThan: TimeSpan.FromDays(7));
        // end-snippet
        Assert.Equal(0, removed);

        async Task FollowAsync(CancellationToken stopping)
        {
            // begin-snippet: journal-follow
            await store.FollowJournalAsync(
                "push",
                async (changes, token) =>
                {
                    foreach (var id in changes.Select(change => change.RecordId).Distinct())
                    {
                        await TellClientToReloadAsync(id, token);
                    }
                },
                stopping
            );
            // end-snippet
        }

        Task TellClientToReloadAsync(RecordId id, CancellationToken token)
        {
            pushed.Add($"{id}");
            return stop.CancelAsync();
        }
    }

    [Fact]
    public async Task A_pull_that_timed_out_is_retried()
    {
        var store = new InMemoryBitfieldStore();
        var gachas = new GachaRepository(store);
        await gachas.Gems.SetAsync(7, 500);
        store.FailNextWrite(InMemoryFault.TimeoutAfterWrite);

        await Assert.ThrowsAsync<BitfieldConnectionException>(PullAsync);

        Assert.Equal("prize:3", await PullAsync());
        Assert.Equal(400u, await gachas.Gems.GetAsync(7));

        // A pull that was refused stays so, although the player can pay by now.
        store = new();
        gachas = new(store);
        Assert.Null(await PullAsync());
        await gachas.Gems.SetAsync(7, 500);
        Assert.Null(await PullAsync());
        Assert.Equal(500u, await gachas.Gems.GetAsync(7));

        async Task<string?> PullAsync()
        {
            // begin-snippet: unless-done
            byte pity = await gachas.Pity.GetAsync(7);
            int prize = Draw(pity);
            var steps = new GachaUpdate()
                .RequirePity(pity)
                .IncrementPity(1)
                .IncrementGems(-100)
                .IncrementItems(prize, 1);

            var keepFor = TimeSpan.FromDays(1);
            var pull = await store
                .CreateTransaction()
                .Update(gachas, 7, steps)
                .WithNote($"prize:{prize}")
                .ExecuteUnlessDoneAsync("pull-8841", keepFor);
            if (pull.Applied)
            {
                return pull.Note; // after a replay, the first run's prize
            }

            // An earlier attempt may still be on its way. Close the token before you tell the player.
            BitfieldSettlement settled = await gachas.SettleAsync(7, "pull-8841", keepFor);
            return settled.Applied ? settled.Note : null;
            // end-snippet
        }

        static int Draw(byte pity) => 3 + pity;
    }

    [Fact]
    public async Task The_stored_format_is_as_specified()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var wallets = new WalletRepository(new RedisBitfieldStore(redis.GetDatabase(), new() { KeyPrefix = "game:" }));
        await wallets.Gems.SetAsync(7, 600);
        await wallets.UpdateAsync(7, new WalletUpdate().IncrementGems(-500).WithNote("shop"));

        var item = (await redis.GetDatabase().StreamRangeAsync("game:bitfield:journal"))[1];

        Assert.Equal(["nonce", "changes"], item.Values.Select(field => $"{field.Name}"));
        Assert.Equal(
            "DD00000001 98 A657616C6C6574 A877616C6C65743A2A A137 A473686F70 A447656D73 C0 CD0258 64".Replace(" ", ""),
            Convert.ToHexString((byte[])item["changes"]!)
        );
        Assert.Equal($"{item.Id}-{(long)item["nonce"]:x16}-0", (await wallets.ReadJournalAsync(7).FirstAsync()).Id);
    }

    [Fact]
    public async Task On_a_cluster_a_stream_has_the_tag_of_its_slot()
    {
        var test = await TestStore.OpenAsync(StoreKind.Cluster);
        await new WalletRepository(test.Store).UpdateOnceAsync(
            7,
            new WalletUpdate().SetGems(1),
            "t",
            TimeSpan.FromHours(1)
        );

        // A receipt's tag is worked out in the same way.
        var keys = await test.KeysAsync();
        Assert.Contains(keys[0], new[] { $"bitfield:journal:{keys[2].Split(':')[3]}", "bitfield:journal" });
    }
}
