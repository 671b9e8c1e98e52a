using System.Collections.Concurrent;
using System.Text;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>
/// Every typed write, on journaled records. A write that takes a note gets one of its own, and is
/// sure to change its values, so its claim can be checked against the deliveries.
/// </summary>
internal sealed class JournalWorkload(IDatabase database, Deliveries deliveries)
{
    private const int Records = JournaledRealm.Records;

    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private readonly BitfieldStore[] _stores = Workload.StoresOn(database);
    private readonly ConcurrentDictionary<string, bool> _succeeded = [];
    private readonly ConcurrentDictionary<Verdict, int> _verdicts = [];
    private int _lastNote;

    private delegate Task Write(JournaledRealm realm, int id, Random random);

    public ConcurrentQueue<Claim> Claims { get; } = [];

    /// <summary>The kinds of write that have not succeeded yet.</summary>
    public IEnumerable<string> Unproven => Unnoted.Keys.Concat(Noted.Keys).Where(call => !_succeeded.ContainsKey(call));

    private IEnumerable<JournaledRealm> Realms =>
        Enumerable.Range(0, JournaledRealm.Count).Select(realm => new JournaledRealm(_stores[0], realm));

    // Only the chains can tell whether these left the right entries.
    private static Dictionary<string, Write> Unnoted { get; } =
        new()
        {
            ["increment"] = (realm, id, random) => realm.Boxes.Debt.IncrementAsync(id, random.NextInt64()),
            ["try to increment"] = (realm, id, random) =>
                realm.Boxes.Gems.TryIncrementAsync(id, random.Next(-400, 400)),
            ["raise"] = (realm, id, random) => realm.Booths.Coins.RaiseAsync(id, random.Next(900)),
            ["packed increment"] = (realm, id, _) => realm.Booths.Coins.IncrementAsync(id, 1),
            ["set a field"] = (realm, id, random) => realm.Boxes.Debt.SetAsync(id, -random.NextInt64()),
            ["increment an element"] = (realm, id, random) => realm.Boxes.Items.IncrementAsync(id, random.Next(3), 7),
            ["set"] = (realm, id, random) => realm.Boxes.SetAsync(id, AnyBox(random)),
            ["create"] = (realm, id, random) => realm.Boxes.TryCreateAsync(id, AnyBox(random)),
            ["modify"] = (realm, id, _) => realm.Boxes.ModifyAsync(id, box => box with { Debt = ~box.Debt }),
            ["set many"] = (realm, id, random) =>
                realm.Boxes.SetManyAsync([(id, AnyBox(random)), (Next(id), AnyBox(random))]),
            ["set many packed"] = (realm, id, random) =>
                realm.Booths.SetManyAsync([(id, new Booth(random.Next(900))), (Next(id), new(1))]),
            ["import"] = (realm, id, random) => realm.Booths.ImportAsync(Export(id, random.Next(900))),
            ["migrate"] = (realm, _, _) => realm.Boxes.MigrateAsync(realm.Booths, box => new Booth(box.Items[1])),
            ["delete"] = (realm, id, random) => AnyTable(realm, random).DeleteAsync(id),
            ["delete many"] = (realm, id, random) =>
                random.Next(2) == 0
                    ? realm.Boxes.DeleteManyAsync([id, Next(id)])
                    : realm.Booths.DeleteManyAsync([id, Next(id)]),
            ["delete all"] = (realm, _, random) => AnyTable(realm, random).DeleteAllAsync(),
        };

    private Dictionary<string, Func<NotedCall, Task>> Noted =>
        field ??= new()
        {
            ["update"] = UpdateAsync,
            ["update once"] = UpdateOnceAsync,
            ["transaction"] = call => TradeAsync(call, once: false),
            ["transaction once"] = call => TradeAsync(call, once: true),
            ["unless done"] = PullAsync,
            ["batch"] = BatchAsync,
            ["update all"] = SweepAsync,
        };

    public int Count(Verdict verdict) => _verdicts.GetValueOrDefault(verdict);

    public async Task WriteAsync(Random random)
    {
        var realm = new JournaledRealm(random.Pick(_stores), random.Next(JournaledRealm.Count));
        var id = random.Next(Records);
        if (random.Next(2) == 0)
        {
            var (name, write) = random.Pick(Noted.ToArray());
            await write(new(name, realm, id, random));
        }
        else
        {
            var (name, write) = random.Pick(Unnoted.ToArray());
            Tally(name, await Claim.JudgeAsync(() => write(realm, id, random)));
        }
    }

    /// <summary>Adds a change to each realm's stream, and returns the notes of those.</summary>
    public async Task<List<string>> WriteToEachRealmAsync()
    {
        var notes = new List<string>();
        foreach (var realm in Realms)
        {
            var note = NewNote();
            var update = new BoothUpdate().IncrementCoins(1).WithNote(note);
            await Claim.UntilAppliedAsync(() => realm.Booths.UpdateOnceAsync(0, update, note, Hour));
            notes.Add(note);
        }

        return notes;
    }

    public async Task<Dictionary<JournaledValue, (long Initial, long Stored)>> ReadAsync()
    {
        var values = new Dictionary<JournaledValue, (long Initial, long Stored)>();
        foreach (var realm in Realms)
        {
            await Claim.UntilAppliedAsync(() => realm.ReadAsync(values));
        }

        return values;
    }

    private static int Next(int id) => (id + 1) % Records;

    private static Strongbox AnyBox(Random random) =>
        new(random.NextInt64(), (uint)random.Next(1000), [1, (byte)random.Next(32), 0], 0);

    private static MemoryStream Export(int id, int coins) =>
        new(Encoding.UTF8.GetBytes($$$"""{"id":"{{{id}}}","fields":{"Coins":{{{coins}}},"Sales":1}}"""));

    private static BitfieldRepository AnyTable(JournaledRealm realm, Random random) =>
        random.Next(2) == 0 ? realm.Boxes : realm.Booths;

    /// <summary>The call returns whether its guards let it apply.</summary>
    private async Task<Verdict> JudgeAsync(Func<Task<bool>> call, bool untilKnown)
    {
        var applied = true;
        Func<Task> attempt = async () => applied = await call();
        var verdict = await Claim.JudgeAsync(untilKnown ? () => RepeatAsync(attempt) : attempt);
        return applied ? verdict : Verdict.NotApplied;
    }

    // Failed attempts count, because a fault can leave every writer repeating its call.
    private Task RepeatAsync(Func<Task> attempt) => Claim.UntilAppliedAsync(attempt, Tally);

    private async Task UpdateAsync(NotedCall call)
    {
        var (_, realm, id, random) = call;
        var note = NewNote();
        var index = random.Next(3);
        var update = new StrongboxUpdate().IncrementGems(-random.Next(1, 400)).IncrementItems(index, 1).WithNote(note);
        var verdict = await JudgeAsync(
            async () => (await realm.Boxes.UpdateAsync(id, update)).Applied,
            untilKnown: false
        );
        Record(call, verdict, note, realm.Gems(id), realm.Item(id, index));
    }

    private async Task UpdateOnceAsync(NotedCall call)
    {
        var (_, realm, id, random) = call;
        var note = NewNote();
        var update = new StrongboxUpdate().IncrementDebt(random.NextInt64() | 1).WithNote(note);
        var verdict = await JudgeAsync(
            async () => (await realm.Boxes.UpdateOnceAsync(id, update, note, Hour)).Applied,
            untilKnown: true
        );
        Record(call, verdict, note, realm.Debt(id));
    }

    private async Task TradeAsync(NotedCall call, bool once)
    {
        var (_, realm, id, random) = call;
        var note = NewNote();
        var price = random.Next(1, 400);
        var trade = realm
            .Store.CreateTransaction()
            .Update(realm.Boxes, id, new StrongboxUpdate().IncrementGems(-price))
            .Update(realm.Boxes, Next(id), new StrongboxUpdate().IncrementGems(price))
            .Update(realm.Booths, id, new BoothUpdate().IncrementCoins(1).IncrementSales(1))
            .WithNote(note);
        var verdict = await JudgeAsync(
            async () => (await (once ? trade.ExecuteOnceAsync(note, Hour) : trade.ExecuteAsync())).Applied,
            untilKnown: once
        );
        Record(call, verdict, note, realm.Gems(id), realm.Gems(Next(id)), realm.Coins(id));
    }

    /// <summary>Each attempt has other steps and another note. Only the answer's may apply.</summary>
    private async Task PullAsync(NotedCall call)
    {
        var (_, realm, id, random) = call;
        var token = NewNote();
        var prizes = new Dictionary<string, int>();
        BitfieldTransactionResult? result = null;
        while (result is not { Applied: true })
        {
            await RepeatAsync(AttemptAsync);
        }

        // The player did not hear the answer, and asks again.
        var winner = result.Note!;
        await RepeatAsync(AttemptAsync);
        Assert.Equal((true, winner), (result.Replayed, result.Note));
        Assert.Contains(winner, prizes.Keys);
        foreach (var (note, prize) in prizes)
        {
            var verdict = note == winner ? Verdict.Applied : Verdict.NotApplied;
            Record(call, verdict, note, realm.Item(id, prize));
        }

        async Task AttemptAsync()
        {
            var pulls = await realm.Boxes.Pulls.GetAsync(id);
            var note = NewNote();
            prizes[note] = random.Next(3);
            var pull = new StrongboxUpdate().RequirePulls(pulls).IncrementPulls(1).IncrementItems(prizes[note], 1);
            result = await realm
                .Store.CreateTransaction()
                .Update(realm.Boxes, id, pull)
                .WithNote(note)
                .ExecuteUnlessDoneAsync(token, Hour);
        }
    }

    /// <summary>Noted updates between increments without notes, in all the pages.</summary>
    private async Task BatchAsync(NotedCall call)
    {
        var (_, realm, _, random) = call;
        var booths = realm.Booths;
        var batch = booths.CreateBatch();
        var noted = new List<(int Entry, int Id, string Note)>();
        for (var i = 0; i < 8; i++)
        {
            var id = random.Next(Records);
            var note = NewNote();
            batch.Increment(booths.Coins, id, 3);
            noted.Add((batch.Count, id, note));
            batch.Update(id, new BoothUpdate().RequireCoinsAtLeast(10).IncrementCoins(-10).WithNote(note));
        }

        IReadOnlyList<int> notApplied;
        IReadOnlyList<int> unknown = [];
        try
        {
            notApplied = (await batch.ExecuteAsync()).Refused;
        }
        catch (BitfieldBatchException error) when (Claim.IsFault(error.InnerException))
        {
            notApplied = [.. error.Refused, .. error.NotSent];
            unknown = error.Unknown;
        }

        foreach (var (entry, id, note) in noted)
        {
            var known = notApplied.Contains(entry) ? Verdict.NotApplied : Verdict.Applied;
            Record(call, unknown.Contains(entry) ? Verdict.Unknown : known, note, realm.Coins(id));
        }
    }

    /// <summary>Records come and go meanwhile, so only the sweep's count says how many it met.</summary>
    private async Task SweepAsync(NotedCall call)
    {
        var note = NewNote();
        var gift = new StrongboxUpdate().IncrementGems(100).WithNote(note);
        long? updated = null;
        await Claim.JudgeAsync(async () => updated = await call.Realm.Boxes.UpdateAllAsync(gift));

        // One that has failed may have reached some records, whatever its error.
        var verdict = updated is null ? Verdict.Unknown : Verdict.Applied;
        Tally(call.Name, verdict);
        Claims.Enqueue(new(call.Name, verdict, () =>
            {
                var found = deliveries.With(note);
                var isRight = found.Distinct().Count() == found.Length && found.Length == (updated ?? found.Length);
                return Task.FromResult(isRight ? 1L : -1);
            }));
    }

    /// <summary>A write ran once if each of its values has one entry with its note.</summary>
    private void Record(NotedCall call, Verdict verdict, string note, params JournaledValue[] values)
    {
        Tally(call.Name, verdict);
        Claims.Enqueue(new(call.Name, verdict, () => Task.FromResult(Times())));

        long Times()
        {
            var found = deliveries.With(note);
            var times = found.Length / values.Length;
            var isWhole =
                found.Length % values.Length == 0 && values.All(value => found.Count(other => other == value) == times);
            return isWhole ? times : -1;
        }
    }

    private void Tally(string call, Verdict verdict)
    {
        Tally(verdict);
        if (verdict == Verdict.Applied)
        {
            _succeeded[call] = true;
        }
    }

    private void Tally(Verdict verdict) => _verdicts.AddOrUpdate(verdict, 1, (_, count) => count + 1);

    private string NewNote() => $"note-{Interlocked.Increment(ref _lastNote)}";

    private sealed record NotedCall(string Name, JournaledRealm Realm, int Id, Random Random);
}
