namespace BitfieldMapper.Tests;

public class StoreContractTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Theory]
    [EveryStore]
    public async Task Bytes_are_written_read_and_deleted(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var store = test.Store;
        await store.WriteAsync("empty", Array.Empty<byte>());
        await store.WriteAsync("key", new byte[] { 0, 255, 0 });

        Assert.Equal("00FF00", await test.HexAsync("key"));
        Assert.Equal("", await test.HexAsync("empty"));
        Assert.Empty(await store.ExecuteAsync("key", new()));
        Assert.True(await store.DeleteAsync("key"));
        Assert.False(await store.DeleteAsync("key"));
        Assert.Null(await store.ReadAsync("key"));
    }

    [Theory]
    [EveryStore]
    public async Task Prefixed_views_nest_and_share_the_data(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        await test
            .Store.WithKeyPrefix("season:")
            .WithKeyPrefix("3:")
            .ExecuteAsync("key", BitfieldCommand.Parse("SET u8 0 7"));

        Assert.Equal(["season:3:key"], await test.KeysAsync());
        Assert.Equal("07", await test.HexAsync("season:3:key"));
    }

    [Theory]
    [EveryStore]
    public async Task Expiry_survives_a_bitfield_but_not_a_write(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var store = test.Store;
        var increment = BitfieldCommand.Parse("INCRBY u8 0 1");
        Assert.False(await store.ExpireAsync("key", Hour));
        Assert.False(await store.ExpireAsync("key", null));

        await store.ExecuteAsync("key", increment);
        Assert.True(await store.ExpireAsync("key", null));
        Assert.True(await store.ExpireAsync("key", Hour));
        await store.ExecuteAsync("key", increment);
        Assert.InRange((await store.TimeToLiveAsync("key"))!.Value, Hour * 0.9, Hour);

        await store.WriteAsync("key", new byte[1]);
        Assert.Null(await store.TimeToLiveAsync("key"));

        await store.ExpireAsync("key", TimeSpan.FromTicks(1));
        await test.ElapseAsync(TimeSpan.FromMilliseconds(20));
        Assert.Null(await store.ReadAsync("key"));
    }

    [Theory]
    [EveryStore]
    public async Task Bad_arguments_write_nothing(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind, maxKeyBytes: 100);
        var store = test.Store;
        await Assert.ThrowsAsync<ArgumentException>("key", () => store.WriteAsync("", new byte[1]));
        await Assert.ThrowsAsync<ArgumentException>("key", () => store.WriteAsync("a\ud800", new byte[1]));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => store.WriteAsync("key", new byte[101]));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => store.ExpireAsync("key", TimeSpan.Zero));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => store.ExpireAsync("key", TimeSpan.MaxValue));
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            store.ExecuteAsync("key", BitfieldCommand.Parse("SET u8 0 1"), new(canceled: true))
        );
        var error = await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() =>
            store.ExecuteAsync("key", BitfieldCommand.Parse("SET u8 0 1 SET u8 793 1"))
        );

        Assert.StartsWith("'key' would take 101 bytes, and the store's MaxKeyBytes is 100.", error.Message);
        Assert.Empty(await test.KeysAsync());
        Assert.Equal([0, 0], await store.ExecuteAsync("key", BitfieldCommand.Parse("SET u8 792 1 GET u8 4294967295")));
    }

    [Fact]
    public async Task Expired_keys_that_nobody_reads_are_freed()
    {
        var test = await TestStore.OpenAsync(StoreKind.InMemory);
        for (var i = 0; i < 20_000; i++)
        {
            await test.Store.WriteAsync($"key{i}", new byte[1]);
            await test.Store.ExpireAsync($"key{i}", Hour);
            await test.ElapseAsync(Hour);
        }

        Assert.InRange(((InMemoryBackend)test.Store.Backend).Keyspace.Names.Count, 0, 2048);
    }
}
