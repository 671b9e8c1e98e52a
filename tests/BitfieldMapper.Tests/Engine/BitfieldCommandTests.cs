namespace BitfieldMapper.Tests;

public class BitfieldCommandTests
{
    [Fact]
    public void Fluent_calls_spell_a_policy_only_where_it_changes()
    {
        var command = new BitfieldCommand()
            .Increment("i8", 100, 1)
            .Set("u4", "#2", 99, Overflow.Fail)
            .Get("u4", 0)
            .Increment("u4", BitfieldOffset.Element(3), -1, Overflow.Fail)
            .Set("i64", "7", long.MinValue, Overflow.Saturate)
            .Set("u1", 0, 1);

        Assert.Equal(
            "INCRBY i8 100 1 OVERFLOW FAIL SET u4 #2 99 GET u4 0 INCRBY u4 #3 -1 OVERFLOW SAT SET i64 7 -9223372036854775808 OVERFLOW WRAP SET u1 0 1",
            command.ToString()
        );
        Assert.Equal(command.ToString(), BitfieldCommand.Parse(command.ToString()).ToString());
        Assert.Equal((6, false), (command.Count, command.IsReadOnly));
    }

    [Theory]
    [InlineData("GET u64 0", "'u64' is not a bitfield type")]
    [InlineData("GET i65 0", "'i65'")]
    [InlineData("GET i0 0", "'i0'")]
    [InlineData("GET x8 0", "'x8'")]
    [InlineData("GET u+8 0", "'u+8'")]
    [InlineData("GET u8 +1", "'+1' is not a bit offset")]
    [InlineData("GET u8 #", "'#'")]
    [InlineData("GET u8 -0", "'-0'")]
    [InlineData("GET u8 #536870912", "'#536870912'")]
    [InlineData("SET u8 0 1.5", "'1.5' is not a 64-bit integer")]
    [InlineData("SET u8 0 9223372036854775808", "'9223372036854775808'")]
    [InlineData("SET u8 0 01", "'01'")]
    [InlineData("SET u8 0", "'SET' needs a value")]
    [InlineData("GET u8", "'GET' needs an offset")]
    [InlineData("GET", "'GET' needs a type")]
    [InlineData("OVERFLOW", "'OVERFLOW' needs a policy")]
    [InlineData("OVERFLOW CLAMP", "'CLAMP' is not an overflow policy")]
    [InlineData("DECRBY u8 0 1", "'DECRBY' is not a subcommand")]
    public async Task Parse_rejects_what_Redis_rejects_and_names_the_token(string text, string message)
    {
        var shared = await Servers.Shared;
        await Assert.ThrowsAsync<StackExchange.Redis.RedisServerException>(() =>
            shared.Connection.GetDatabase().ExecuteAsync("BITFIELD", [shared.NewPrefix(), .. text.Split(' ')])
        );
        Assert.Contains(message, Assert.Throws<FormatException>(() => BitfieldCommand.Parse(text)).Message);
    }

    [Fact]
    public void An_index_whose_product_wraps_is_refused() =>
        Assert.Throws<FormatException>(() => BitfieldCommand.Parse("GET i64 #288230376151711744"));

    [Fact]
    public void An_element_offset_is_spelled_in_bits_once_it_is_moved() =>
        Assert.Equal("GET u8 16", CommandText.Format([BitfieldCommand.Parse("GET u8 #1").Operations[0].MovedBy(1)]));

    [Fact]
    public void The_last_offset_can_be_read() =>
        Assert.Equal([0, 0], new BitString().Execute(BitfieldCommand.Parse("GET i64 4294967295 GET u8 #536870911")));

    [Fact]
    public void Fluent_calls_refuse_bad_arguments_and_append_nothing()
    {
        var command = new BitfieldCommand();
        Assert.Throws<ArgumentOutOfRangeException>("offset", () => command.Get("u8", -1));
        Assert.Throws<ArgumentOutOfRangeException>("offset", () => command.Get("u8", 1L << 32));
        Assert.Throws<ArgumentOutOfRangeException>("overflow", () => command.Set("u8", 0, 1, (Overflow)3));
        Assert.Throws<ArgumentException>("type", () => command.Get(default, 0));
        Assert.Throws<ArgumentNullException>("text", () => BitfieldCommand.Parse(null!));
        Assert.Equal(0, command.Count);
    }

    [Fact]
    public void Errors_spell_out_control_characters() =>
        Assert.StartsWith(@"'\u001b[2J'", Assert.Throws<FormatException>(() => BitfieldCommand.Parse("\e[2J")).Message);
}
