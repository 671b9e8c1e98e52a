using System.Text;

namespace BitfieldMapper.Tests;

public class ExportTests
{
    [Theory]
    [EveryStore]
    public async Task Export_then_import_restores_every_bit_and_the_expiry(StoreKind kind)
    {
        var from = await TestStore.OpenAsync(kind);
        var to = await TestStore.OpenAsync(kind);
        var random = new Random(14);
        RecordId[] ids = [0, -5, "007", "a:b\n\"{c}\" 🐉", ulong.MaxValue];
        foreach (var id in ids)
        {
            await from.Store.WriteAsync(HeroCodec.Layout.KeyFor(id), random.Bytes(HeroCodec.Size));
        }

        await new HeroRepository(from.Store).ExpireAsync("007", TimeSpan.FromHours(1));
        await new WalletRepository(from.Store).SetManyAsync([
            (1, new(long.MinValue, 1, long.MaxValue)),
            (2, new((1L << 53) + 1, 0)),
        ]);
        await new SlotRepository(from.Store).SetManyAsync([
            (0, new(-16, -1, [1, 2])),
            (long.MaxValue, new(1, 1, [0, 15])),
        ]);
        await new AtlasRepository(from.Store).SetAsync(
            1,
            new(1, [.. Enumerable.Range(0, 8321).Select(_ => random.NextInt64())], 3)
        );

        Func<BitfieldStore, BitfieldRepository>[] repositories =
        [
            store => new HeroRepository(store),
            store => new WalletRepository(store),
            store => new SlotRepository(store),
            store => new AtlasRepository(store),
        ];
        foreach (var open in repositories)
        {
            var file = new MemoryStream();
            var exported = 0L;
            var imported = 0L;
            var count = await open(from.Store).ExportAsync(file, new Reports(done => exported = done));
            file.Position = 0;
            Assert.Equal(
                (count, count, count),
                (await open(to.Store).ImportAsync(file, new Reports(done => imported = done)), exported, imported)
            );
        }

        Assert.Equal(await from.KeysAsync(), await to.KeysAsync());
        await Assert.AllAsync(await from.KeysAsync(), async key =>
            Assert.Equal(await from.HexAsync(key), await to.HexAsync(key))
        );
        Assert.InRange((await to.Store.TimeToLiveAsync("hero:007"))!.Value.TotalMinutes, 55, 60.1);
        Assert.Null(await to.Store.TimeToLiveAsync("hero:0"));
    }

    [Fact]
    public async Task A_line_has_the_documented_form_and_an_expired_one_is_not_imported()
    {
        var test = await TestStore.OpenAsync(StoreKind.InMemory);
        var file = new MemoryStream();
        await test.Players.SetAsync(1, new(51, 1, 5, true));
        await test.Players.ExpireAsync(1, TimeSpan.FromSeconds(90.5));
        await test.Players.ExportAsync(file);
        Assert.Equal(
            """{"id":"1","fields":{"Gold":51,"Kills":1,"Level":5,"RewardClaimed":true},"expiresAt":"2026-03-01T12:01:30.5Z"}"""
                + "\n",
            Encoding.UTF8.GetString(file.ToArray())
        );

        await test.ElapseAsync(TimeSpan.FromMinutes(2));
        Assert.Equal(0, await test.Players.ImportAsync(new MemoryStream(file.ToArray())));
        Assert.Empty(await test.KeysAsync());

        var distant = Encoding
            .UTF8.GetString(file.ToArray())
            .Replace("2026-03-01T12:01:30.5Z", "9999-12-31T23:59:59.9999999Z");
        Assert.Equal(1, await test.Players.ImportAsync(new MemoryStream(Encoding.UTF8.GetBytes(distant))));
        Assert.Equal(TimeSpan.FromDays(365_000), await test.Players.TimeToLiveAsync(1));
    }
}
