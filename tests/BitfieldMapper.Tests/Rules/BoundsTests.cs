namespace BitfieldMapper.Tests;

public class BoundsTests
{
    private static readonly Squire Plain = new(1, 1, default, default, [1, 1]);

    [Theory]
    [EveryStore]
    public async Task A_cap_holds_on_every_write_path(StoreKind kind)
    {
        var squires = new SquireRepository((await TestStore.OpenAsync(kind)).Store);
        var giant = Plain with { Health = 120 };
        var batch = squires.CreateBatch();
        batch.Increment(squires.Health, 0, 90);
        batch.Increment(squires.Health, 0, 90);
        batch.Set(squires.Health, 1, (byte)120);
        await batch.ExecuteAsync();
        await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => squires.Health.IncrementAsync(2, 30)));
        await squires.Health.SetAsync(3, 120);
        await squires.Health.RaiseAsync(4, 120);
        await squires.SetAsync(5, giant);
        await squires.SetManyAsync([(6, giant)]);
        await squires.ModifyAsync(7, _ => giant);
        await squires
            .Store.CreateTransaction()
            .Update(squires, 8, new SquireUpdate().IncrementHealth(127))
            .ExecuteAsync();
        var old = new ScoreRepository(squires.Store);
        await old.SetAsync(9, new(1, 1));
        await old.MigrateAsync(squires, _ => giant);

        Assert.All(await squires.GetManyAsync(Enumerable.Range(0, 10)), squire => Assert.Equal(100, squire.Health));
        Assert.Equal(100, new SquireUpdate().IncrementHealth(127).ApplyTo(Plain).After.Health);
    }

    [Theory]
    [EveryStore]
    public async Task A_failing_bound_refuses_on_every_write_path_and_writes_nothing(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var squires = new SquireRepository(test.Store);
        var expert = Plain with { Skills = [1, 10] };

        await Assert.ThrowsAsync<BitfieldOverflowException>(() => squires.Skills.IncrementAsync(1, 1, 10));
        Assert.Null(await squires.Skills.TryIncrementAsync(1, 1, 10));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => squires.Skills.SetAsync(1, 1, 10));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => squires.Skills.SetAsync(1, [1, 10]));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => squires.ModifyAsync(1, _ => expert));
        await Assert.ThrowsAnyAsync<ArgumentException>(() => squires.SetManyAsync([(1, Plain), (2, expert)]));
        await Assert.ThrowsAsync<ArgumentException>(() => squires.Health.IncrementAsync(1, 1, Overflow.Wrap));
        var error = await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => squires.SetAsync(1, expert));

        Assert.Contains("Squire.Skills cannot hold 10: it holds 0 to 9", error.Message);
        Assert.Empty(await test.KeysAsync());
    }

    [Theory]
    [EveryStore]
    public async Task A_value_outside_bounds_that_were_tightened_reads_as_it_is_and_can_come_back(StoreKind kind)
    {
        var squires = new SquireRepository((await TestStore.OpenAsync(kind)).Store);
        await squires.Store.ExecuteAsync("squires:0", BitfieldCommand.Parse("SET u7 32 120 SET u4 143 15"));

        await squires.ModifyAsync(0, squire => squire with { Gold = 5 });
        Assert.Equal(120, await squires.Health.GetAsync(0));
        Assert.Equal(115, await squires.Health.IncrementAsync(0, -5));
        Assert.Equal(100, await squires.Health.IncrementAsync(0, 1));
        Assert.Null(await squires.Skills.TryIncrementAsync(0, 0, 1));
        Assert.Equal(14, await squires.Skills.IncrementAsync(0, 0, -1));
    }

    [Theory]
    [EveryStore]
    public async Task Concurrent_flags_and_scores_all_count(StoreKind kind)
    {
        var knights = new KnightRepository((await TestStore.OpenAsync(kind)).Store);
        await Task.WhenAll(
            new[] { Perks.Mount, Perks.Guild, Perks.Bank }.Select(perk =>
                Task.Run(() => knights.Perks.AddAsync(1, perk))
            )
        );
        await Task.WhenAll(
            Enumerable.Range(0, 64).Select(score => Task.Run(() => knights.BestScore.RaiseAsync(1, (uint)score)))
        );

        Assert.Equal(Perks.Mount | Perks.Bank, await knights.Perks.RemoveAsync(1, Perks.Guild));
        Assert.Equal(63u, await knights.BestScore.RaiseAsync(1, 5));
        Assert.Equal(0u, await knights.BestScore.LowerAsync(2, 5));
    }

    [Fact]
    public async Task A_repeat_returns_the_first_result_after_a_record_has_grown()
    {
        var store = new InMemoryBitfieldStore();
        var receipt = new Receipt("token", new byte[16], TimeSpan.FromHours(1), Time: 5);
        await store.WriteAsync("a", new byte[] { 1 });
        await store.WriteAsync("b", new byte[] { 2 });
        await store.Backend.RunAsync(PlanOf(1), default);

        var repeat = await store.Backend.RunAsync(PlanOf(3), default);

        Assert.Equal([1, 0, 0, 2, 0, 0], repeat.Found.ToArray());

        Plan PlanOf(int length) =>
            new([new(new("a"), 0, new() { Length = length }), new(new("b"), 0, new() { Length = length })], receipt);
    }
}
