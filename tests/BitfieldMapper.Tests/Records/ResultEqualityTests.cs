namespace BitfieldMapper.Tests;

[BitfieldRecord("satchel:{id}", Overflow = Overflow.Fail)]
public record Satchel([Bits("u8", 0, Max = 200)] byte Coins, [Bits("u4", 8, Length = 2)] byte[] Slots);

[BitfieldRecord("plain-satchel:{id}")]
public class PlainSatchel
{
    [Bits("u8", 0)]
    public byte Coins { get; set; }
}

[BitfieldRecord("named-satchel:{id}")]
public record NamedSatchel([Bits("u8", 0)] byte Coins)
{
    [NotStored]
    public string? Owner { get; init; }
}

public class ResultEqualityTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Theory]
    [EveryStore]
    public async Task A_repeat_equals_the_first_result_though_the_record_has_an_array(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var satchels = new SatchelRepository(store);
        var fill = new SatchelUpdate().IncrementSlots(1, 9);
        var transaction = store.CreateTransaction().Update(satchels, 2, fill);

        var applied = await satchels.UpdateOnceAsync(1, fill, "first", Hour);
        var refused = await satchels.UpdateOnceAsync(1, fill, "second", Hour);
        var entry = (await transaction.ExecuteOnceAsync("third", Hour)).Get<Satchel>(0);

        Assert.Equal("Slots", refused.RefusedBy);
        AssertEqual(applied, await satchels.UpdateOnceAsync(1, fill, "first", Hour));
        AssertEqual(refused, await satchels.UpdateOnceAsync(1, fill, "second", Hour));
        AssertEqual(entry, (await transaction.ExecuteOnceAsync("third", Hour)).Get<Satchel>(0));
        AssertEqual(applied, fill.ApplyTo(new(0, [0, 0])));
        AssertEqual(applied, await satchels.ModifyAsync(3, satchel => satchel with { Slots = [0, 9] }));
        AssertEqual(applied, new(new(0, [0, 0]), new(0, [0, 9]), null));
    }

    [Fact]
    public async Task A_repeat_equals_the_first_result_though_the_record_is_a_plain_class()
    {
        var satchels = new PlainSatchelRepository(new InMemoryBitfieldStore());
        var earn = new PlainSatchelUpdate().IncrementCoins(1);

        var first = await satchels.UpdateOnceAsync(1, earn, "first", Hour);

        AssertEqual(first, await satchels.UpdateOnceAsync(1, earn, "first", Hour));
        Assert.False(first == await satchels.UpdateOnceAsync(1, earn, "second", Hour));
    }

    [Fact]
    public void Results_that_differ_are_not_equal_even_if_they_cannot_be_stored()
    {
        var result = new SatchelUpdate().IncrementSlots(1, 9).ApplyTo(new(0, [0, 0]));
        UpdateResult<Satchel>[] results =
        [
            result,
            result with
            {
                RefusedBy = "Slots",
            },
            result with
            {
                Before = new(0, [1, 0]),
            },
            result with
            {
                After = new(0, [0, 8]),
            },
            result with
            {
                After = new(201, [0, 9]),
            },
            result with
            {
                After = new(0, [0, 99]),
            },
            result with
            {
                After = new(0, [0, 9, 0]),
            },
            result with
            {
                After = new(0, null!),
            },
            result with
            {
                After = null!,
            },
        ];

        Assert.All(results, one => Assert.Single(results, other => other == one));
        Assert.Equal(results.Length, results.ToHashSet().Count);
    }

    [Fact]
    public void A_record_that_compares_by_value_keeps_its_own_equality()
    {
        var result = new NamedSatchelUpdate().SetCoins(1).ApplyTo(new(0));

        AssertEqual(result, new(new(0), new(1), null));
        Assert.False(result == result with { After = new(1) { Owner = "Ann" } });
    }

    private static void AssertEqual<TRecord>(UpdateResult<TRecord> first, UpdateResult<TRecord> second)
    {
        Assert.True(first == second);
        Assert.True(second == first);
        Assert.Equal(first.GetHashCode(), second.GetHashCode());
    }
}
