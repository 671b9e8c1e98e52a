using System.Text;

namespace BitfieldMapper.Tests;

public class RuleLayoutTests
{
    private static readonly RecordLayout Bare = new(
        "Cup",
        "cup:{id}",
        1,
        null,
        new FieldLayout("Fill", "u8", 0, Overflow.Fail)
    );

    private static readonly RecordLayout Ruled = new(
        "Cup",
        "cup:{id}",
        1,
        null,
        Bare.Fields[0].With(new FieldRules { Max = 100, Initial = 5 })
    )
    {
        Rules = new()
        {
            ExpiresAfterSeconds = 60,
            IdType = "long",
            MaxId = 99,
        },
    };

    [Theory]
    [EveryStore]
    public async Task Rules_are_recorded_apart_so_that_the_layout_stays_format_1(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;

        await store.EnsureLayoutAsync(Ruled);
        Assert.Equal(Bare.ToJson(), Encoding.UTF8.GetString((await store.ReadAsync("bitfield:layout:cup:*"))!));
        Assert.Contains("\"formatVersion\": 1", Bare.ToJson());
        Assert.Equal(Ruled.ToJson(), await RecordedAsync());

        await store.EnsureLayoutAsync(Bare);
        Assert.Equal(Bare.ToJson(), await RecordedAsync());

        async Task<string> RecordedAsync() =>
            (await LayoutRegistry.ListAsync(store, error => throw error, default).SingleAsync()).Layout.ToJson();
    }

    [Fact]
    public void Every_rule_and_kind_survives_JSON_as_format_2()
    {
        foreach (var layout in new[] { Ruled, KnightCodec.Layout, TimingCodec.Layout, LobbyCodec.Layout })
        {
            Assert.Contains("\"formatVersion\": 2", layout.ToJson());
            Assert.Empty(Layouts.Compare(layout, Layouts.FromJson(layout.ToJson())));
            Assert.Throws<FormatException>(() =>
                Layouts.FromJson(layout.ToJson().Replace("\"formatVersion\": 2", "\"formatVersion\": 1"))
            );
        }
    }

    [Theory]
    [InlineData("300000", "60000", "from Max 30, refills every 300 s to Max 30, refills every 60 s")]
    [InlineData("Asia/Shanghai", "Europe/Paris", "to Max 3, resets each day at 4:00 Europe/Paris")]
    [InlineData("\"initial\": 1000", "\"initial\": 500", "from Initial 1000 to Initial 500")]
    public void A_changed_rule_is_safe(string before, string after, string message)
    {
        var change = Assert.Single(
            Layouts.Compare(KnightCodec.Layout, Layouts.FromJson(KnightCodec.Layout.ToJson().Replace(before, after)))
        );

        Assert.False(change.IsBreaking);
        Assert.Contains(message, change.Message);
    }

    [Fact]
    public void A_number_that_becomes_a_count_is_breaking()
    {
        var number = new RecordLayout(
            "Knight",
            "knight:{id}",
            22,
            null,
            new FieldLayout("Stamina", "u48", 71, Overflow.Fail)
        );

        var change = Assert.Single(Layouts.Compare(number, KnightCodec.Layout), change => change.IsBreaking);

        Assert.Contains("from a plain number to a refilling count", change.Message);
    }

    [Fact]
    public void A_changed_rate_keeps_the_moment_at_which_a_count_is_full() =>
        Assert.Equal(
            (20, 25),
            (
                new RefillRate(30, 1000).CountAt(fullAt: 10_000, now: 0),
                new RefillRate(30, 2000).CountAt(fullAt: 10_000, now: 0)
            )
        );
}
