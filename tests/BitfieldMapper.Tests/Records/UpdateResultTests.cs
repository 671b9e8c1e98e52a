using System.Text.Json;

namespace BitfieldMapper.Tests;

[BitfieldRecord("counted:{id}", Overflow = Overflow.Fail)]
public class CountedReading([Bits("u8", 0)] byte coins)
{
    private static int _made;

    public static int Made => _made;

    public byte Coins { get; } = Interlocked.Increment(ref _made) > 0 ? coins : default;
}

/// <summary>A result decodes its records when they are read, and is otherwise a positional record.</summary>
public class UpdateResultTests
{
    [Fact]
    public async Task Each_record_is_decoded_when_it_is_first_read_and_only_once()
    {
        var readings = new CountedReadingRepository(new InMemoryBitfieldStore());

        var result = await readings.UpdateAsync(1, new CountedReadingUpdate().IncrementCoins(5));
        var refused = await readings.UpdateAsync(1, new CountedReadingUpdate().IncrementCoins(-6));
        var copy = result with { Replayed = true };
        Assert.Equal((true, "Coins", 0), (result.Applied, refused.RefusedBy, CountedReading.Made));

        var afters = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => Task.Run(() => result.After)));
        Assert.All(afters, after => Assert.Same(copy.After, after));
        Assert.Equal((5, 1), (result.After.Coins, CountedReading.Made));
        Assert.Equal((0, 2), (result.Before.Coins, CountedReading.Made));
        Assert.Same(refused.Before, refused.After);
    }

    [Fact]
    public async Task A_result_keeps_its_records_though_its_update_grows_later()
    {
        var players = new PlayerStatsRepository(new InMemoryBitfieldStore());
        var update = new PlayerStatsUpdate().IncrementGold(5);

        var result = await players.UpdateAsync(1, update);
        await players.UpdateAsync(1, update.IncrementKills(1));

        Assert.Equal((new(0, 0), new(5, 0)), (result.Before, result.After));
    }

    [Fact]
    public async Task A_result_is_a_positional_record()
    {
        var scores = new ScoreRepository(new InMemoryBitfieldStore());
        var result = await scores.UpdateAsync(1, new ScoreUpdate().IncrementPoints(5));

        var (before, after, refusedBy) = result;
        var json = JsonSerializer.Serialize(result);

        Assert.Equal((new(0, 0), new(5, 0), null), (before, after, refusedBy));
        Assert.Equal(new(Before: before, After: after, RefusedBy: null), result);
        Assert.Equal(new(before, new(9, 9), "x"), result with { After = new(9, 9), RefusedBy = "x" });
        Assert.Equal(
            "UpdateResult { Before = Score { Points = 0, Games = 0 }, After = Score { Points = 5, Games = 0 }, "
                + "RefusedBy = , Applied = True, RefusedIndex = , Replayed = False }",
            result.ToString()
        );
        Assert.Equal(
            """{"Before":{"Points":0,"Games":0},"After":{"Points":5,"Games":0},"RefusedBy":null,"Applied":true,"RefusedIndex":null,"Replayed":false}""",
            json
        );
        Assert.Equal(result, JsonSerializer.Deserialize<UpdateResult<Score>>(json));
    }
}
