using BitfieldMapper.Stages.Sourced;

namespace BitfieldMapper.Tests;

/// <summary>Callers who play heroes through any keeper, and remember what they were told.</summary>
/// <param name="keepers">The processes, any of which may be replaced.</param>
/// <param name="mayLoseWrites">Whether a failover may undo a write or a delete.</param>
internal sealed class Adventurers(KeeperProcess[] keepers, bool mayLoseWrites)
{
    public const int Heroes = 48;
    public const long StartingGold = 1000;

    private const int Callers = 16;
    private const string NoRow = nameof(KeyNotFoundException);

    private static readonly string[] Outages =
    [
        KeeperProcess.Killed,
        nameof(BitfieldConnectionException),
        nameof(BitfieldServerException),
        nameof(BitfieldSourceException),
    ];

    private Task _playing = Task.CompletedTask;
    private long _earnings;
    private volatile bool _isOver;

    public Told[] Told { get; } = [.. Enumerable.Range(0, Heroes).Select(_ => new Told())];

    public void Start(int seed) =>
        _playing = Task.WhenAll(
            Enumerable
                .Range(0, Callers)
                .Select(caller => Task.Run(() => PlayAsync(caller, new((seed * Callers) + caller))))
        );

    public Task StopAsync()
    {
        _isOver = true;
        return _playing;
    }

    /// <summary>A wrong answer ends the wait, and fails the test.</summary>
    public async Task UntilMoreAsync(int earnings)
    {
        var wanted = Volatile.Read(ref _earnings) + earnings;
        await Wait.UntilAsync("more gold is earned", () =>
            Task.FromResult(Volatile.Read(ref _earnings) >= wanted || Array.Exists(Told, told => told.Lie is not null))
        );
        Assert.All(Told, told => Assert.True(told.Lie is null, told.Lie));
    }

    /// <summary>The second half of a delete, once the row has gone.</summary>
    public async Task UnloadAsync(int id, Random random)
    {
        while (IsOutage(await random.Pick(keepers).AskAsync(Errand.Delete, id)))
        {
            await Task.Delay(20);
        }

        Told[id].IsDeleted = true;
    }

    private static bool IsOutage(string answer) => Outages.Contains(answer);

    // Each hero's gold has one caller. Any caller adds to its kills.
    private async Task PlayAsync(int caller, Random random)
    {
        while (!_isOver)
        {
            await EarnAsync(caller + (Callers * random.Next(Heroes / Callers)), random);
            await KillAsync(random.Next(Heroes), random);
            await Task.Delay(random.Next(150));
        }
    }

    private async Task EarnAsync(int id, Random random)
    {
        var told = Told[id];
        var wasDeleted = told.IsDeleted;
        string answer;
        while (IsOutage(answer = await random.Pick(keepers).AskAsync((Errand)random.Next(4), id, told.Gold)))
        {
            await Task.Delay(20);
        }

        if (Judge(id, answer, wasDeleted) is { } gold)
        {
            told.Lie ??=
                gold == told.Gold + 1 || mayLoseWrites ? null : $"Hero {id} went from {told.Gold} gold to {gold}.";
            told.Gold = gold;
            Interlocked.Increment(ref _earnings);
        }
    }

    private async Task KillAsync(int id, Random random)
    {
        var told = Told[id];
        var wasDeleted = told.IsDeleted;
        var answer = await random.Pick(keepers).AskAsync(Errand.Kill, id);
        if (IsOutage(answer))
        {
            // The other two say that nothing was changed.
            var isUnknown = answer is KeeperProcess.Killed or nameof(BitfieldConnectionException);
            Interlocked.Add(ref told.UnknownKills, isUnknown ? 1 : 0);
        }
        else if (Judge(id, answer, wasDeleted) is not null)
        {
            Interlocked.Increment(ref told.Kills);
        }
    }

    private long? Judge(int id, string answer, bool wasDeleted)
    {
        var told = Told[id];
        if (long.TryParse(answer, out var number))
        {
            told.Lie ??= wasDeleted && !mayLoseWrites ? $"Hero {id} is back." : null;
            return number;
        }

        told.Lie ??= answer == NoRow && told.HasLostRow ? null : $"A call on hero {id} threw {answer}.";
        return null;
    }
}

/// <summary>What callers were told of one hero.</summary>
internal sealed class Told
{
    public long Gold = Adventurers.StartingGold;
    public long Kills;
    public long UnknownKills;
    public volatile bool HasLostRow;
    public volatile bool IsDeleted;

    /// <summary>The first answer that contradicted an earlier one.</summary>
    public volatile string? Lie;
}
