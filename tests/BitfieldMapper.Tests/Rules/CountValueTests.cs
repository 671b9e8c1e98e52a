using System.Text.Json;
using System.Text.Json.Schema;
using System.Text.Json.Serialization;
using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

/// <summary>Counts as values: set, shown and serialized.</summary>
public partial class CountValueTests
{
    private static readonly DateTimeOffset Noon = new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero);
    private static readonly Knight Fresh = KnightCodec.Decode([]);
    private static readonly Knight Tired = Fresh with
    {
        Stamina = Fresh.Stamina.WithCount(20, Noon),
        Quests = Fresh.Quests.WithCount(2, Noon),
    };

    public static TheoryData<string> Serializers => [.. Options.Keys];

    private static Dictionary<string, JsonSerializerOptions> Options =>
        new()
        {
            ["default"] = JsonSerializerOptions.Default,
            ["web"] = JsonSerializerOptions.Web,
            ["generated"] = KnightJson.Default.Options,
            ["strict"] = JsonSerializerOptions.Strict,
            ["sparse"] = new()
            {
                DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
                PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
                Converters = { new JsonStringEnumConverter() },
            },
        };

    [Theory]
    [EveryStore]
    public async Task A_limit_that_is_counted_with_WithCount_holds_each_day(StoreKind kind)
    {
        var clock = new FakeTimeProvider(Noon);
        var squires = new SquireRepository((await TestStore.OpenAsync(kind, time: clock)).Store);
        foreach (var day in Enumerable.Range(1, 2))
        {
            await RewardAsync();
            await RewardAsync();
            await RewardAsync();
            await Assert.ThrowsAsync<ArgumentOutOfRangeException>(RewardAsync);

            Assert.Equal(3 * day, (int)await squires.Gold.GetAsync(1));
            clock.Advance(TimeSpan.FromDays(1));
        }

        Task RewardAsync()
        {
            var now = clock.GetUtcNow();
            return squires.ModifyAsync(1, squire =>
                squire with
                {
                    Gold = squire.Gold + 1,
                    Quests = squire.Quests.WithCount(squire.Quests.At(now) + 1, now),
                }
            );
        }
    }

    [Fact]
    public void WithCount_gives_what_a_spend_or_a_restore_gives()
    {
        var random = new Random(5);
        for (var round = 0; round < 2000; round++)
        {
            var now = Noon.AddSeconds(random.Next(70) * 50);
            var has = Tired.Stamina.At(now);
            var wanted = random.Next(31);
            var step =
                wanted <= has
                    ? new KnightUpdate().SpendStamina(has - wanted)
                    : new KnightUpdate().RestoreStamina(wanted - has);

            var set = Tired.Stamina.WithCount(wanted, now);

            Assert.Equal(wanted, set.At(now));
            Assert.Equal(step.ApplyTo(Tired, now).After.Stamina.NextAt(now), set.NextAt(now));
        }
    }

    [Fact]
    public void WithCount_mends_a_count_below_empty_and_keeps_a_later_period()
    {
        var belowEmpty = Fresh.Stamina with { FullAt = Noon.AddYears(1) };

        Assert.Equal(new(0, 30, Noon.AddMinutes(5)), belowEmpty.WithCount(0, Noon).Snapshot(Noon));
        Assert.Equal(Fresh.Stamina, Fresh.Stamina.WithCount(30, Noon));
        Assert.NotEqual(default, Tired.Stamina.WithCount(30, Noon));
        Assert.Equal(Tired.Quests.FirstDay, Tired.Quests.WithCount(1, Noon.AddDays(-9)).FirstDay);
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(31)]
    public void WithCount_refuses_what_the_count_cannot_hold(long count)
    {
        var refilling = Assert.Throws<ArgumentOutOfRangeException>(() => Fresh.Stamina.WithCount(count, Noon));
        var resetting = Assert.Throws<ArgumentOutOfRangeException>(() => Fresh.Quests.WithCount(count, Noon));

        Assert.Contains("0 to 30", refilling.Message);
        Assert.Contains("0 to 3,", resetting.Message);
    }

    [Fact]
    public void A_snapshot_shows_the_count_as_it_is_now()
    {
        var later = Noon.AddDays(3);

        Assert.Equal(
            """{"count":20,"max":30,"nextAt":"2026-03-01T12:05:00+00:00"}""",
            JsonSerializer.Serialize(Tired.Stamina.Snapshot(Noon), JsonSerializerOptions.Web)
        );
        Assert.Equal(new(30, 30, null), Tired.Stamina.Snapshot(later));
        Assert.Equal(new(2, 3, Noon.AddHours(8)), Tired.Quests.Snapshot(Noon));
        Assert.Equal(new(0, 3, later.AddHours(8)), Tired.Quests.Snapshot(later));
        Assert.Equal(3, Tired.Quests.With(new(ResetPeriod.Month)).Snapshot(later).Max);
    }

    [Fact]
    public void A_schema_requires_all_of_a_snapshot()
    {
        var schema = JsonSerializerOptions.Web.GetJsonSchemaAsNode(typeof(CountSnapshot));

        Assert.Equal("""["count","max","nextAt"]""", schema["required"]!.ToJsonString());
    }

    [Theory]
    [MemberData(nameof(Serializers))]
    public void Counts_keep_their_rules_through_JSON(string serializer)
    {
        var options = Options[serializer];
        var sundays = new ResetSchedule(ResetPeriod.Week, firstDay: DayOfWeek.Sunday, max: 2);
        var chosen = Tired with
        {
            Stamina = Tired.Stamina.With(new(50, TimeSpan.FromMilliseconds(180_001))),
            Quests = Tired.Quests.With(sundays),
        };

        foreach (var knight in new[] { Tired, chosen })
        {
            var json = JsonSerializer.Serialize(knight, options);
            var back = JsonSerializer.Deserialize<Knight>(json, options)!;

            Assert.Equal(knight, back);
            Assert.Equal(knight.Stamina.Snapshot(Noon), back.Stamina.Snapshot(Noon));
            Assert.Equal(knight.Quests.Snapshot(Noon), back.Quests.Snapshot(Noon));
        }
    }

    [Fact]
    public void JSON_of_release_1_1_still_reads_and_its_properties_stay()
    {
        const string Stamina = "\"Stamina\":{\"FullAt\":\"2026-03-01T12:50:00+00:00\"";
        const string Quests = "\"Quests\":{\"FirstDay\":\"2026-03-01\",\"Count\":2";
        var old = "{" + Stamina + "}," + Quests + "}}";

        var read = JsonSerializer.Deserialize<Knight>(old)!;

        Assert.Equal(Tired, read);
        Assert.Equal(Tired, JsonSerializer.Deserialize(old, KnightJson.Default.Knight));
        Assert.Throws<InvalidOperationException>(() => read.Stamina.At(Noon));
        Assert.Equal(20, read.Stamina.With(Fresh.Stamina.Rate!).At(Noon));
        Assert.Contains(Stamina + "}," + Quests + "}", JsonSerializer.Serialize(read));
        Assert.Contains(Stamina, JsonSerializer.Serialize(Tired));
        Assert.Contains(Quests, JsonSerializer.Serialize(Tired));
    }

    [Fact]
    public void The_text_of_a_count_leaves_out_its_rule()
    {
        var (stamina, quests) = (Tired.Stamina, Tired.Quests);

        Assert.Equal($"RefillingCount {{ FullAt = {stamina.FullAt} }}", $"{stamina}");
        Assert.Equal($"ResettingCount {{ FirstDay = {quests.FirstDay}, Count = 2 }}", $"{quests}");
    }

    [JsonSerializable(typeof(Knight))]
    private sealed partial class KnightJson : JsonSerializerContext;
}
