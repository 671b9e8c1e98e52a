using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

/// <summary>Keys that plain SETBIT wrote, and will go on reading.</summary>
public class AdoptedKeyTests
{
    [Theory]
    [InlineData("sign:{id}:{yyyyMM}", "sign:42:202403", "sign:42:202402")]
    [InlineData("sign:{yyyy-MM}:{id}", "sign:2024-03:42", "sign:2024-02:42")]
    [InlineData("s:{{{id}}}_{yyyy:MM}:{{yyyyMM}}", "s:{42}_2024:03:{yyyyMM}", "s:{42}_2024:02:{yyyyMM}")]
    public async Task A_monthly_calendar_reads_and_writes_what_SETBIT_does(
        string template,
        string march,
        string february
    )
    {
        var shared = await Servers.Shared;
        var prefix = shared.NewPrefix();
        var redis = shared.Connection.GetDatabase();
        foreach (var (key, bit) in new[] { (march, 0), (march, 1), (march, 2), (february, 28), (february, 31) })
        {
            await redis.StringSetBitAsync(prefix + key, bit, true);
        }

        var calendar = new DayCalendar(new RedisBitfieldStore(redis, new() { KeyPrefix = prefix }), template);
        Assert.Equal(3, await calendar.CountAsync(42, new(2024, 3, 1), new(2024, 3, 31)));
        Assert.Equal(4, await calendar.StreakAsync(42, new(2024, 3, 3)));

        await calendar.MarkAsync(42, new(2024, 3, 10));
        Assert.Equal(new byte[] { 0xE0, 0x40 }, (byte[]?)await redis.StringGetAsync(prefix + march));
        Assert.True(await calendar.DeleteAsync(42, 2024));
        Assert.Equal(0, await redis.KeyExistsAsync([prefix + march, prefix + february]));
    }

    [Theory]
    [EveryStore]
    public async Task A_streak_runs_back_through_many_months(StoreKind kind)
    {
        var calendar = new DayCalendar((await TestStore.OpenAsync(kind)).Store, "s:{id}:{yyyyMM}");
        var last = new DateOnly(2024, 3, 15);
        await Task.WhenAll(Enumerable.Range(0, 600).Select(back => calendar.MarkAsync(1, last.AddDays(-back))));

        Assert.Equal(600, await calendar.StreakAsync(1, last));
        Assert.Equal(600, await calendar.LongestStreakAsync(1, new(2020, 1, 31), new(2025, 1, 1)));
    }

    [Theory]
    [InlineData("s:{yyyyMM}")]
    [InlineData("s:{id}:{yyyyMMdd}")]
    [InlineData("s:{id}:{yyyyMM}:{yyyy-MM}")]
    public void A_template_that_is_no_calendar_is_refused(string template) =>
        Assert.Contains(
            template,
            Assert.Throws<ArgumentException>(() => new DayCalendar(new InMemoryBitfieldStore(), template)).Message
        );

    [Theory]
    [EveryStore]
    public async Task A_calendar_key_expires_after_its_period(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(
            kind,
            time: new FakeTimeProvider(new(2026, 3, 31, 0, 0, 0, TimeSpan.Zero))
        );
        var monthly = new DayCalendar(test.Store, "m:{id}:{yyyyMM}", keepFor: TimeSpan.FromDays(10));
        var yearly = new DayCalendar(test.Store, "y:{id}", keepFor: TimeSpan.FromDays(10));

        Assert.Equal(
            (true, false),
            (await monthly.MarkAsync(1, new(2026, 3, 9)), await monthly.MarkAsync(1, new(2026, 3, 9)))
        );
        Assert.False(await monthly.MarkAsync(1, new(2026, 2, 28)));
        Assert.True(await yearly.MarkAsync(1, new(2026, 1, 1)));

        Assert.Equal(["m:1:202603", "y:1:2026"], await test.KeysAsync());
        Assert.Equal(11, (await test.Store.TimeToLiveAsync("m:1:202603"))!.Value.TotalDays, precision: 2);
        Assert.Equal(286, (await test.Store.TimeToLiveAsync("y:1:2026"))!.Value.TotalDays, precision: 2);
        Assert.Equal(46, (await test.Store.ReadAsync("y:1:2026"))!.Length);
    }

    [Theory]
    [EveryStore]
    public async Task A_plain_bitmap_joins_a_set_and_stays_as_it_is(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        await test.Store.ExecuteAsync("dau:2024-03-05", BitfieldCommand.Parse("SET u1 3 1 SET u1 9 1 SET u1 200000 1"));
        var before = await test.HexAsync("dau:2024-03-05");
        var online = new IdSet(test.Store, "online");
        await online.AddManyAsync([9, 10]);

        Assert.Equal(2, await online.AddFromBitmapAsync("dau:2024-03-05"));
        Assert.Equal(0, await online.AddFromBitmapAsync("missing"));

        Assert.Equal([3, 9, 10, 200_000], await online.ScanAsync().ToListAsync());
        Assert.Equal(before, await test.HexAsync("dau:2024-03-05"));
    }

    [Fact]
    [Slow]
    public async Task The_largest_bitmap_is_read_a_chunk_at_a_time()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        await redis.GetDatabase().StringSetBitAsync("huge", uint.MaxValue, true);
        var set = new IdSet(new RedisBitfieldStore(redis.GetDatabase()), "set");

        var commands = await server.CountCommandsAsync(() => set.AddFromBitmapAsync("huge"));

        Assert.Equal([uint.MaxValue], await set.ScanAsync().ToListAsync());
        Assert.InRange(commands["getrange"], (512L << 20) / Chunks.Bytes, 33_000);
    }

    [Theory]
    [EveryStore]
    public async Task Many_ids_leave_a_set_in_one_call(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var set = new IdSet(test.Store, "set");
        await set.AddManyAsync(Enumerable.Range(130_000, 1100));

        Assert.Equal(1098, await set.RemoveManyAsync(Enumerable.Range(130_001, 1098).Append(9_000_000)));

        Assert.Equal([130_000, 131_099], await set.ScanAsync().ToListAsync());
        Assert.Equal(3, (await test.KeysAsync()).Length);
    }
}
