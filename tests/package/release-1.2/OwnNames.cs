// Written against release 1.2.0. Never edit this folder: if it fails, the library has broken a user.
using BitfieldMapper;

namespace Game;

// The names in this file are the game's own. No later release may clash with them, or take their calls.
public enum Slot : byte
{
    Head,
    Hand,
}

public readonly record struct Source(string Name);

[BitfieldRecord("group:{id}", Overflow = Overflow.Fail)]
public record Group([Bits("u32", 0, Initial = 100)] uint Gold, [Bits("u8", 32)] Slot Slot);

[BitfieldRecord("purse:{id}", Overflow = Overflow.Fail)]
public record Purse([Bits("u32", 0, Initial = 100), Journaled] uint Gold, [Bits("u32", 32)] uint Spent);

public sealed class Loader(GroupRepository groups)
{
    public async Task<(Group Group, Source Source)> LoadAsync(RecordId id) =>
        await groups.FindAsync(id) is { } group ? (group, new("stored")) : (new(0, Slot.Head), new("new"));
}

public partial class GroupRepository
{
    public List<string> OwnCalls { get; } = [];

    public async Task<bool> TryUpdateAsync(
        RecordId id,
        RecordUpdate<Group> update,
        CancellationToken cancellationToken = default
    )
    {
        OwnCalls.Add(nameof(TryUpdateAsync));
        return (await UpdateAsync(id, update, cancellationToken)).Applied;
    }

    public async Task<IReadOnlyList<Group?>> FindManyAsync(
        IEnumerable<RecordId> ids,
        CancellationToken cancellationToken = default
    )
    {
        OwnCalls.Add(nameof(FindManyAsync));
        return await Task.WhenAll(ids.Select(id => FindAsync(id, cancellationToken)));
    }
}

// An instance method of the same name would take these calls without a warning.
public static class PurseExtensions
{
    public static List<string> OwnCalls { get; } = [];

    public static PurseUpdate SpendGold(this PurseUpdate update, long amount)
    {
        OwnCalls.Add(nameof(SpendGold));
        return update.IncrementGold(-amount).IncrementSpent(amount);
    }

    public static PurseUpdate WithNote(this PurseUpdate update, string note)
    {
        OwnCalls.Add(nameof(WithNote));
        return update.WithNoteStep($"shop:{note}");
    }

    public static async Task<bool> TryUpdateAsync(this PurseRepository purses, RecordId id, PurseUpdate update)
    {
        OwnCalls.Add(nameof(TryUpdateAsync));
        return (await purses.UpdateAsync(id, update)).Applied;
    }

    public static async Task<IReadOnlyList<Purse?>> FindManyAsync(
        this PurseRepository purses,
        IEnumerable<RecordId> ids
    )
    {
        OwnCalls.Add(nameof(FindManyAsync));
        return await Task.WhenAll(ids.Select(id => purses.FindAsync(id)));
    }
}
