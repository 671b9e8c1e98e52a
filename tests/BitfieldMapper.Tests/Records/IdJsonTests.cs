using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace BitfieldMapper.Tests;

public partial class IdJsonTests
{
    private static readonly RecordId[] Ids =
    [
        7,
        long.MinValue,
        ulong.MaxValue,
        "007",
        "Ann \"a:{b}%\" 遊😀",
        new Guid("0f8fad5b-d9cb-469f-a165-70867728950e"),
    ];

    [Fact]
    public void An_id_is_written_as_text() =>
        Assert.Equal("""{"Id":"7"}""", JsonSerializer.Serialize(new { Id = (RecordId)7 }));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Ids_round_trip_as_values_and_as_keys(bool sourceGenerated)
    {
        var options = sourceGenerated ? Generated.Default.Options : JsonSerializerOptions.Default;
        var sent = new Message([.. Ids, default], Ids.ToDictionary(id => id, id => (RecordId?)id));

        var json = JsonSerializer.Serialize(sent, options);
        var received = JsonSerializer.Deserialize<Message>(json, options)!;

        Assert.Equal(sent.Values, received.Values);
        Assert.Equal(sent.Keyed, received.Keyed);
    }

    [Theory]
    [InlineData("-7", "-7")]
    [InlineData("18446744073709551615", "18446744073709551615")]
    [InlineData("{}", "")]
    public void Integers_and_the_empty_object_are_read(string json, string text) =>
        Assert.Equal(text, JsonSerializer.Deserialize<RecordId>(json).ToString());

    [Theory]
    [InlineData("7.5")]
    [InlineData("18446744073709551616")]
    [InlineData("true")]
    [InlineData("[7]")]
    [InlineData("""{"Value":7}""")]
    public void Other_values_are_refused(string json) =>
        Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<RecordId>(json));

    [Fact]
    public void An_id_that_would_come_back_as_another_is_refused()
    {
        Assert.Throws<JsonException>(() => JsonSerializer.Serialize((RecordId)"a\uD800"));
        Assert.Throws<JsonException>(() => JsonSerializer.Serialize(new Dictionary<RecordId, int> { [default] = 1 }));
    }

    [Fact]
    public void Ids_round_trip_through_their_type_converter()
    {
        var converter = TypeDescriptor.GetConverter(typeof(RecordId));
        Assert.All(Ids.Append(default), id =>
            Assert.Equal(id, converter.ConvertFromString(converter.ConvertToString(id)!))
        );
    }

    private sealed record Message(RecordId[] Values, Dictionary<RecordId, RecordId?> Keyed);

    [JsonSourceGenerationOptions(DictionaryKeyPolicy = JsonKnownNamingPolicy.CamelCase)]
    [JsonSerializable(typeof(Message))]
    private sealed partial class Generated : JsonSerializerContext;
}
