using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

public class RandomRuleTests
{
    private const long Unit = 300_000;
    private const long Full = 30 * Unit;

    private delegate Model? Effect(Model model);

    [Theory]
    [EveryStore]
    public async Task Random_updates_follow_a_plain_model_on_every_path_as_the_clock_moves(StoreKind kind)
    {
        var clock = new FakeTimeProvider(new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero));
        var knights = new KnightRepository((await TestStore.OpenAsync(kind, time: clock)).Store);
        var random = new Random(13);
        var models = new Model[12];
        Array.Fill(models, new());
        var applied = 0;
        for (var round = 0; round < 150; round++)
        {
            var before = clock.GetUtcNow();
            clock.Advance(
                TimeSpan.FromMilliseconds(
                    random.Pick(0, 1, Unit - 1, Unit, random.NextInt64(Full), random.NextInt64(4 * Full))
                )
            );
            var newDay = DayOf(before) != DayOf(clock.GetUtcNow());
            var passed = (long)(clock.GetUtcNow() - before).TotalMilliseconds;
            var randoms = Array.ConvertAll(models, _ => new Random(random.Next()));
            await Task.WhenAll(
                Enumerable
                    .Range(0, models.Length)
                    .Select(async id =>
                    {
                        var model = models[id] with
                        {
                            Energy = Math.Min(Full, models[id].Energy + passed),
                            Quests = newDay ? 0 : models[id].Quests,
                        };
                        var (update, expected) = RandomUpdate(randoms[id], model);
                        var seen = await knights.GetAsync(id);
                        Assert.Equal(model.Visible, Visible(seen));

                        Assert.Equal(
                            expected is not null,
                            await RunAsync(randoms[id].Next(4), id, update, $"round-{round}")
                        );
                        models[id] = expected ?? model;
                        Interlocked.Add(ref applied, expected is null ? 0 : 1);
                        Assert.Equal(models[id].Visible, Visible(await knights.GetAsync(id)));
                        Assert.Equal(models[id].Visible, Visible(update.ApplyTo(seen, clock.GetUtcNow()).After));
                    })
            );
        }

        Assert.InRange(applied, 500, 1600);

        object Visible(Knight knight) =>
            (
                (long)knight.Gold,
                (long)knight.Health,
                (long)knight.BestScore,
                knight.Perks,
                knight.Stamina.At(clock.GetUtcNow()),
                knight.Quests.At(clock.GetUtcNow())
            );

        async Task<bool> RunAsync(int path, int id, KnightUpdate update, string token)
        {
            switch (path)
            {
                case 0:
                    return (await knights.UpdateAsync(id, update)).Applied;
                case 1:
                    return (await knights.UpdateOnceAsync(id, update, token, TimeSpan.FromDays(300))).Applied;
                case 2:
                    return (await knights.Store.CreateTransaction().Update(knights, id, update).ExecuteAsync()).Applied;
                default:
                    var batch = knights.CreateBatch();
                    batch.Update(id, update);
                    return (await batch.ExecuteAsync()).Refused.Count == 0;
            }
        }
    }

    // Four in the morning in Shanghai, which has no summer time.
    private static DateTime DayOf(DateTimeOffset time) => time.UtcDateTime.AddHours(8 - 4).Date;

    private static (KnightUpdate Update, Model? After) RandomUpdate(Random random, Model model)
    {
        var update = new KnightUpdate();
        Model? after = model;
        for (var steps = random.Next(1, 6); steps > 0; steps--)
        {
            var effect = AddStep(random, update);
            after = after is null ? null : effect(after);
        }

        return (update, after);
    }

    private static Effect AddStep(Random random, KnightUpdate update)
    {
        var n = random.Next(0, 31);
        var signed = random.Next(-70, 71);
        var few = random.Next(-1, 3);
        var flags = (Perks)random.Next(16);
        switch (random.Next(14))
        {
            case 0:
                update.IncrementGold(signed * 10);
                return m => m.Gold + (signed * 10) >= 0 ? m with { Gold = m.Gold + (signed * 10) } : null;
            case 1:
                update.IncrementHealth(signed);
                return m => m with { Health = Math.Clamp(m.Health + signed, 0, 100) };
            case 2:
                update.IncrementHealth(signed, Overflow.Fail);
                return m => m.Health + signed is >= 0 and <= 100 ? m with { Health = m.Health + signed } : null;
            case 3:
                update.RaiseBestScore((uint)n);
                return m => m with { Best = Math.Max(m.Best, n) };
            case 4:
                update.LowerBestScore((uint)n);
                return m => m with { Best = Math.Min(m.Best, n) };
            case 5:
                update.RequireBestScoreAtLeast((uint)n / 3);
                return m => m.Best >= n / 3 ? m : null;
            case 6:
                update.AddPerks(flags);
                return m => m with { Perks = m.Perks | flags };
            case 7:
                update.RemovePerks(flags);
                return m => m with { Perks = m.Perks & ~flags };
            case 8:
                update.RequirePerksLacks(flags & Perks.Bank);
                return m => (m.Perks & flags & Perks.Bank) == 0 ? m : null;
            case 9 or 10:
                update.SpendStamina(n);
                return m => m.Energy >= n * Unit ? m with { Energy = m.Energy - (n * Unit) } : null;
            case 11:
                update.RestoreStamina(n);
                return m => m with { Energy = Math.Min(Full, m.Energy + (n * Unit)) };
            case 12:
                update.IncrementQuests(few);
                return m => m.Quests + few is >= 0 and <= 3 ? m with { Quests = m.Quests + few } : null;
            default:
                update.RequireQuestsAtMost(2).RequireStaminaAtLeast(n / 3);
                return m => m.Quests <= 2 && m.Energy / Unit >= n / 3 ? m : null;
        }
    }

    /// <summary>Energy is stamina in milliseconds of refilling.</summary>
    private sealed record Model(
        long Gold = 1000,
        long Health = 100,
        long Best = 0,
        Perks Perks = 0,
        long Energy = Full,
        long Quests = 0
    )
    {
        public object Visible => (Gold, Health, Best, Perks, Energy / Unit, Quests);
    }
}
