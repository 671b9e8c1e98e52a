namespace BitfieldMapper.Tests;

public class KeyTests
{
    [Fact]
    public void Every_kind_of_id_has_one_spelling()
    {
        RecordId[] ids =
        [
            -7,
            7u,
            long.MinValue,
            ulong.MaxValue,
            new Guid("0F8FAD5B-D9CB-469F-A165-70867728950E"),
            "007",
            "Zoë 🐉",
            "1:stats{a}%3A",
        ];
        string[] expected =
        [
            "-7",
            "7",
            "-9223372036854775808",
            "18446744073709551615",
            "0f8fad5b-d9cb-469f-a165-70867728950e",
            "007",
            "Zoë 🐉",
            "1%3Astats%7Ba%7D%253A",
        ];
        Assert.Equal(expected.Select(text => $"player:{text}:stats"), ids.Select(PlayerStatsCodec.Layout.KeyFor));
    }

    [Fact]
    public void Ids_with_the_same_text_are_equal()
    {
        Assert.Single(new HashSet<RecordId> { 7, 7u, 7L, 7UL, "7" });
        Assert.Equal(4, new HashSet<RecordId> { 0, "00", "-0", default }.Count);
    }

    [Fact]
    public void Ids_parse_as_route_values_do()
    {
        Assert.Equal(
            ((RecordId)7, true, false),
            (Parse<RecordId>("7"), CanParse<RecordId>("ann"), CanParse<RecordId>(""))
        );
        Assert.Throws<FormatException>(() => Parse<RecordId>(""));

        static T Parse<T>(string text)
            where T : IParsable<T> => T.Parse(text, null);
        static bool CanParse<T>(string text)
            where T : IParsable<T> => T.TryParse(text, null, out _);
    }

    [Fact]
    public void Keys_parse_back_to_their_ids()
    {
        var keys = new KeyFormat("R", "p:", new("a:", ":z"));
        var random = new Random(4);
        for (var i = 0; i < 5000; i++)
        {
            RecordId id = string.Concat(
                Enumerable
                    .Range(0, random.Next(1, 6))
                    .Select(_ => random.Pick("%", ":", "{", "}", "25", "3A", "7", "z"))
            );
            Assert.True(keys.TryParse(keys.Format(id), out var parsed));
            Assert.Equal(id, parsed);
        }

        Assert.All(["p:a::z", "p:a:z", "p:a:1:b:z", "p:a:%41:z", "p:a:%3a:z", "q:a:1:z"], key =>
            Assert.False(keys.TryParse(key, out _))
        );
    }

    [Fact]
    public void Doubled_braces_are_literal() =>
        Assert.Equal(
            new("player:{", "}:stats"),
            KeyPattern.Parse("player:{{{id}}}:stats", KeyPattern.Id, out _)!.Bind([])
        );

    [Theory]
    [InlineData("a:{id}", "a:{id}", true)]
    [InlineData("a:{id}", "a:{id}-old", true)]
    [InlineData("a{id}", "ab{id}", true)]
    [InlineData("a:{id}:b", "a:v2:{id}", false)]
    [InlineData("a:{id}", "a:{id}:b", false)]
    [InlineData("a:{id}", "a:v2:{id}", false)]
    [InlineData("a:{id}", "b:{id}", false)]
    [InlineData("a:{id}", "a:{{{id}}}", false)]
    [InlineData("a:{id}:b", "a::{id}", false)]
    public void Templates_overlap_where_an_id_can_supply_the_difference(string first, string second, bool overlap)
    {
        var a = KeyPattern.Parse(first, KeyPattern.Id, out _)!;
        var b = KeyPattern.Parse(second, KeyPattern.Id, out _)!;
        Assert.Equal((overlap, overlap), (a.Overlaps(b), b.Overlaps(a)));
    }
}
