namespace BitfieldMapper.Tests;

public class MemberKindTests
{
    [Theory]
    [EveryStore]
    public async Task Every_kind_is_stored_as_its_documented_number(StoreKind kind)
    {
        var heroes = new HeroRepository((await TestStore.OpenAsync(kind)).Store);
        await heroes.SetAsync(1, Hero.Sample);

        Assert.Equal(
            [5, 9, 1, 19782, 1767323045, 75, 1, 2, 3, 4, 5, 6, 7, 15],
            await heroes.Store.ExecuteAsync("hero:1", HeroCodec.ReadCommand)
        );
        Assert.Equivalent(Hero.Sample, await heroes.GetAsync(1), strict: true);
        Assert.Equal(Role.Admin, await heroes.Role.SetAsync(1, Role.Member));
        Assert.Equal(0.75m, await heroes.Health.SetAsync(1, 1m));
        Assert.Equal(new DateOnly(1970, 1, 1), await heroes.Joined.GetAsync(2));

        await heroes.Seen.SetAsync(1, new(1969, 12, 31, 22, 0, 0, 999, TimeSpan.FromHours(-1)));
        Assert.Equal("1969-12-31T23:00:00.0000000+00:00", $"{await heroes.Seen.GetAsync(1):O}");
    }

    [Theory]
    [EveryStore]
    public async Task Array_elements_are_read_written_and_updated(StoreKind kind)
    {
        var heroes = new HeroRepository((await TestStore.OpenAsync(kind)).Store);
        await heroes.Skills.SetAsync(1, [0, 1, 2, 3, 4, 5, 6, 15]);

        Assert.Equal(3, await heroes.Skills.IncrementAsync(1, 2, 1));
        Assert.Equal(1, await heroes.Skills.SetAsync(1, 1, 9));
        Assert.Null(await heroes.Skills.TryIncrementAsync(1, 7, 1));
        Assert.Equal(0, await heroes.Skills.IncrementAsync(1, 7, 1, Overflow.Wrap));
        Assert.Equal(
            "Skills",
            (await heroes.UpdateAsync(1, new HeroUpdate().IncrementSkills(3, 1).IncrementSkills(0, -1))).RefusedBy
        );
        var result = await heroes.UpdateAsync(
            1,
            new HeroUpdate()
                .RequireSkills(1, 9)
                .RequireJoinedAtMost(new(2000, 1, 1))
                .IncrementSkills(1, -1)
                .SetSkills(0, 7)
        );

        Assert.Equal([7, 8, 3, 3, 4, 5, 6, 0], result.After.Skills);
        Assert.Equal([0, 9, 3, 3, 4, 5, 6, 0], result.Before.Skills);
        Assert.Equal(result.After.Skills, await heroes.Skills.GetAsync(1));
        Assert.Equal(8, await heroes.Skills.GetAsync(1, 1));
    }

    [Theory]
    [EveryStore]
    public async Task Bad_values_throw_before_anything_is_sent(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var heroes = new HeroRepository(test.Store);
        (Func<Task> Call, string Message)[] cases =
        [
            (() => heroes.Skills.GetAsync(1, 8), "Hero.Skills has no element 8: use 0 to 7."),
            (() => heroes.Skills.IncrementAsync(1, -1, 1), "Hero.Skills has no element -1"),
            (() => heroes.UpdateAsync(1, new HeroUpdate().SetSkills(8, 1)), "Hero.Skills has no element 8"),
            (() => heroes.Skills.SetAsync(1, [1, 2]), "Hero.Skills takes exactly 8 elements, but got 2."),
            (
                () => heroes.SetAsync(1, Hero.Sample with { Skills = null! }),
                "Hero.Skills takes exactly 8 elements, but got null."
            ),
            (
                () => heroes.SetAsync(1, Hero.Sample with { Skills = [0, 0, 0, 0, 0, 0, 0, 16] }),
                "Hero.Skills cannot hold 16"
            ),
            (
                () => heroes.Joined.SetAsync(1, default),
                "Hero.Joined cannot hold 0001-01-01: u16 holds 1970-01-01 to 2149-06-06."
            ),
            (() => heroes.SetAsync(1, Hero.Sample with { Role = (Role)8 }), "Hero.Role cannot hold 8"),
            (() => heroes.Health.SetAsync(1, 2.56m), "Hero.Health cannot hold 256"),
        ];

        foreach (var (call, message) in cases)
        {
            Assert.StartsWith(message, (await Assert.ThrowsAnyAsync<ArgumentException>(call)).Message);
        }

        Assert.Empty(await test.KeysAsync());
    }

    [Fact]
    public void A_failed_Encode_leaves_the_destination_alone()
    {
        var destination = Enumerable.Repeat((byte)7, HeroCodec.Size).ToArray();
        Assert.Throws<ArgumentException>(() => HeroCodec.Encode(Hero.Sample with { Skills = [] }, destination));
        Assert.Throws<ArgumentException>(() => HeroCodec.Validate(Hero.Sample with { Skills = [] }));
        Assert.Throws<ArgumentOutOfRangeException>(() => HeroCodec.Encode(Hero.Sample, destination.AsSpan(1)));
        Assert.All(destination, value => Assert.Equal(7, value));
    }

    [Fact]
    public void A_stored_time_outside_the_calendar_names_its_field() =>
        Assert.StartsWith(
            "Hero.Seen holds -549755813888",
            Assert.Throws<BitfieldException>(() => HeroCodec.Decode([0, 0, 0, 0x80])).Message
        );
}
