using System.Text.Json;
using System.Text.Json.Schema;
using System.Text.Json.Serialization;

namespace BitfieldMapper.Tests;

public partial class RowTests
{
    private readonly KeyedPointsRepository _scores = new(new InMemoryBitfieldStore());

    [Fact]
    public async Task Rows_serialise_and_read_back_with_or_without_reflection()
    {
        await _scores.Points.SetAsync(7, 900);
        await _scores.Points.SetAsync("a:b", 5);
        var ranking = await _scores.Points.RankAllAsync();
        var rows = ranking.Page(0, 20).ToRows();
        const string json = """[{"rank":1,"id":"7","value":900},{"rank":2,"id":"a:b","value":5}]""";

        foreach (var options in new[] { JsonSerializerOptions.Web, RowJson.Default.Options })
        {
            // An endpoint that returns an object is serialised by the object's own type.
            Assert.Equal(json, JsonSerializer.Serialize<object>(rows, options));
            Assert.Equal(rows, JsonSerializer.Deserialize<FieldRankingRow<uint>[]>(json, options));
        }

        Assert.Equal([new(2, "a:b", 5)], ranking.Around("a:b", eachSide: 0).ToRows());
        Assert.Empty(ranking.Around("nobody", eachSide: 1).ToRows());
    }

    [Fact]
    public void The_schema_of_an_id_is_a_string()
    {
        var schema = JsonSerializerOptions.Web.GetJsonSchemaAsNode(typeof(FieldRankingRow<uint>));

        Assert.Equal("string", (string?)schema["properties"]!["id"]!["type"]);
    }

    [Fact]
    public async Task Rows_of_a_top_list_have_the_ranks_of_a_ranking()
    {
        uint[] points = [9, 5, 5, 5, 2, 0, 0];
        await _scores.SetManyAsync(points.Select((value, id) => (id, new KeyedPoints(value))));

        var top = (await _scores.Points.TopAsync(6)).ToRows();
        var bottom = (await _scores.Points.BottomAsync(6)).ToRows();

        Assert.Equal([1, 2, 2, 2, 5, 6], top.Select(row => row.Rank));
        Assert.Equal([1, 1, 3, 4, 4, 4], bottom.Select(row => row.Rank));
        Assert.Equal((await _scores.Points.RankAllAsync()).Page(0, 6).ToRows(), top);
    }

    [JsonSourceGenerationOptions(JsonSerializerDefaults.Web)]
    [JsonSerializable(typeof(FieldRankingRow<uint>[]))]
    [JsonSerializable(typeof(object))]
    private sealed partial class RowJson : JsonSerializerContext;
}

[BitfieldRecord("keyed-points:{id}")]
public record struct KeyedPoints([Bits("u32", 0)] uint Points);
