using System.Collections.Concurrent;

namespace BitfieldMapper.Tests.Sources;

[BitfieldRecord("paladin:{id}", UnloadAfterSeconds = 3600, Overflow = Overflow.Fail)]
public record Paladin(
    [Bits("u63", 0), Revision] long Revision,
    [Bits("u32", 64), Journaled] long Gold,
    [Bits("u16", 96, Max = 60_000, Overflow = Overflow.Saturate)] int Kills
);

/// <summary>A user's database, whose calls a test can count, hold up and fail.</summary>
public class PaladinTable : IBitfieldSource<Paladin>
{
    public ConcurrentDictionary<RecordId, Paladin> Rows { get; } = [];

    /// <summary>The size of each call.</summary>
    public ConcurrentQueue<int> Loads { get; } = [];

    public ConcurrentQueue<int> Saves { get; } = [];

    /// <summary>Ids that fail each load or save that has one of them.</summary>
    public HashSet<RecordId> Locked { get; } = [];

    /// <summary>Runs once the rows are read.</summary>
    public Func<Task> AfterLoad { get; set; } = () => Task.CompletedTask;

    public Func<IEnumerable<RecordId>, Task> BeforeSave { get; set; } = _ => Task.CompletedTask;

    /// <summary>With the ids from 1, each with 1,000 gold and 500 kills.</summary>
    public static PaladinTable With(int rows)
    {
        var table = new PaladinTable();
        for (var id = 1; id <= rows; id++)
        {
            table.Rows[id] = new(Revision: 0, Gold: 1000, Kills: 500);
        }

        return table;
    }

    public void GoDown()
    {
        AfterLoad = () => throw new TimeoutException("The database is down.");
        BeforeSave = _ => AfterLoad();
    }

    public void ComeBack() => (AfterLoad, BeforeSave) = (() => Task.CompletedTask, _ => Task.CompletedTask);

    public async Task<IReadOnlyDictionary<RecordId, Paladin>> LoadAsync(
        IReadOnlyList<RecordId> ids,
        CancellationToken token
    )
    {
        Loads.Enqueue(ids.Count);
        var rows = ids.Where(Rows.ContainsKey).ToDictionary(id => id, id => Rows[id]);
        await AfterLoad();
        FailIfLocked(ids);
        return rows;
    }

    public async Task SaveAsync(IReadOnlyDictionary<RecordId, Paladin> records, CancellationToken token)
    {
        Saves.Enqueue(records.Count);
        await BeforeSave(records.Keys);
        FailIfLocked(records.Keys);
        lock (Rows)
        {
            foreach (
                var (id, record) in records.Where(pair =>
                    Rows.GetValueOrDefault(pair.Key)?.Revision <= pair.Value.Revision
                )
            )
            {
                Rows[id] = record;
            }
        }
    }

    private void FailIfLocked(IEnumerable<RecordId> ids)
    {
        if (Locked.Overlaps(ids))
        {
            throw new TimeoutException("A row is locked.");
        }
    }
}

/// <summary>Holds up the first call that passes it, until it is opened.</summary>
internal sealed class Gate
{
    private readonly TaskCompletionSource _reached = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _open = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Task Reached => _reached.Task;

    public Task PassAsync() => _reached.TrySetResult() ? _open.Task : Task.CompletedTask;

    public void Open() => _open.SetResult();
}
