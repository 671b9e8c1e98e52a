using System.Globalization;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Npgsql;
using StackExchange.Redis;

namespace BitfieldMapper.Stages.Sourced;

public enum Errand
{
    Update,
    Transaction,
    Batch,
    Modify,
    Kill,
    Delete,
}

/// <summary>A game server whose heroes live in PostgreSQL, which it reaches with random delays.</summary>
/// <remarks>
/// Each line of its input is a number, an errand, an id and an amount of gold. Its answer has the number, and then a
/// result or the name of an exception.
/// </remarks>
public static class Keeper
{
    public const string Name = "keeper";

    public static async Task RunAsync(IConnectionMultiplexer redis, string database, bool coalesces)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton(redis).AddSingleton(NpgsqlDataSource.Create(database));
        builder
            .Services.AddBitfieldMapper(options => options.Coalesce = coalesces)
            .AddRepository<HeroRepository>()
            .AddSource<Hero, SlowHeroes>(saveEvery: TimeSpan.FromMilliseconds(100));
        using var host = builder.Build();
        await host.StartAsync();
        var heroes = host.Services.GetRequiredService<HeroRepository>();
        Console.WriteLine("0 0");
        while (Console.ReadLine()?.Split(' ') is [var number, var errand, var id, var gold])
        {
            _ = Task.Run(() =>
                AnswerAsync(number, () => RunAsync(heroes, Enum.Parse<Errand>(errand), Parse(id), Parse(gold)))
            );
        }

        await host.StopAsync();

        static long Parse(string text) => long.Parse(text, CultureInfo.InvariantCulture);
    }

    private static async Task AnswerAsync(string number, Func<Task<long>> run)
    {
        try
        {
            Console.WriteLine($"{number} {await run()}");
        }
        catch (Exception error)
        {
            Console.WriteLine(
                $"{number} {(error is BitfieldBatchException ? error.InnerException! : error).GetType().Name}"
            );
        }
    }

    /// <summary>The first four add one to the gold if that is as given, so they are safe to repeat. They return the gold.</summary>
    private static async Task<long> RunAsync(HeroRepository heroes, Errand errand, long id, long gold)
    {
        var earn = new HeroUpdate().RequireGold(gold).IncrementGold(1);
        switch (errand)
        {
            case Errand.Update:
                return (await heroes.UpdateAsync(id, earn)).After.Gold;
            case Errand.Transaction:
                var result = await heroes.Store.CreateTransaction().Update(heroes, id, earn).ExecuteAsync();
                return result.Get<Hero>(0).After.Gold;
            case Errand.Batch:
                var batch = heroes.CreateBatch();
                batch.Update(id, earn);
                await batch.ExecuteAsync();
                return await heroes.Gold.GetAsync(id);
            case Errand.Modify:
                var modified = await heroes.ModifyAsync(id, hero =>
                    hero.Gold == gold ? hero with { Gold = gold + 1 } : hero
                );
                return modified.After.Gold;
            case Errand.Kill:
                return await heroes.Kills.IncrementAsync(id, 1);
            default:
                return await heroes.DeleteAsync(id) ? 1 : 0;
        }
    }

    /// <summary>What it has read, or is about to write, grows old. The longest delay outlasts the patience with a lease.</summary>
    private sealed class SlowHeroes(NpgsqlDataSource database) : IBitfieldSource<Hero>
    {
        private readonly SqlHeroes _heroes = new(database);

        public async Task<IReadOnlyDictionary<RecordId, Hero>> LoadAsync(
            IReadOnlyList<RecordId> ids,
            CancellationToken token
        )
        {
            var rows = await _heroes.LoadAsync(ids, token);
            await DelayAsync(token);
            return rows;
        }

        public async Task SaveAsync(IReadOnlyDictionary<RecordId, Hero> records, CancellationToken token)
        {
            await DelayAsync(token);
            await _heroes.SaveAsync(records, token);
        }

        private static Task DelayAsync(CancellationToken token) =>
            Task.Delay(
                Random.Shared.Next(30) switch
                {
                    0 => 2500,
                    < 8 => Random.Shared.Next(400),
                    _ => 0,
                },
                token
            );
    }
}
