// Written against release 1.2.0. Never edit this folder: if it fails, the library has broken a user.
using BitfieldMapper;
using Game;
using static Checks;

// Outside the namespace Game, where a library type of the same name would be ambiguous, and not hidden.
internal static class Names
{
    public static async Task TypesAsync(BitfieldStore store)
    {
        var groups = new GroupRepository(store);
        await groups.SetAsync(1, new Group(Gold: 5, Slot.Hand));
        var loader = new Loader(groups);
        (Group group, Source source) = await loader.LoadAsync(1);
        Check(group == new Group(5, Slot.Hand) && source == new Source("stored"));
        Check(await loader.LoadAsync(2) is ({ Slot: Slot.Head }, { Name: "new" }));
    }

    public static async Task MethodsAsync(BitfieldStore store)
    {
        RecordId[] ids = [1, 2];
        var groups = new GroupRepository(store);
        Check(await groups.TryUpdateAsync(1, new GroupUpdate().IncrementGold(-30)));
        Check(await groups.FindManyAsync(ids) is [{ Gold: 70 }, null]);
        Check(groups.OwnCalls is ["TryUpdateAsync", "FindManyAsync"]);

        PurseExtensions.OwnCalls.Clear();
        var purses = new PurseRepository(store);
        var purchase = new PurseUpdate().SpendGold(60).WithNote("sword");
        Check(await purses.TryUpdateAsync(1, purchase) && !await purses.TryUpdateAsync(1, purchase));
        Check(await purses.FindManyAsync(ids) is [{ Gold: 40, Spent: 60 }, null]);
        Check(await purses.ReadJournalAsync(1).ToListAsync() is [{ Note: "shop:sword" }]);
        Check(
            PurseExtensions.OwnCalls is ["SpendGold", "WithNote", "TryUpdateAsync", "TryUpdateAsync", "FindManyAsync"]
        );
    }
}
