// Written against release 1.2.0. Never edit this folder: if it fails, the library has broken a user.
using System.Threading.Channels;
using BitfieldMapper;
using Game;
using static Checks;

internal static class Journal
{
    public static async Task HistoryAsync(BitfieldStore store)
    {
        var wallets = new WalletRepository(store);
        await wallets.Gems.IncrementAsync(7, 500);
        await wallets.Xp.IncrementAsync(7, 1);
        await wallets.UpdateAsync(7, new WalletUpdate().IncrementGems(-200).IncrementGems(-50).WithNote(note: "sword"));
        Check(!(await wallets.UpdateAsync(7, new WalletUpdate().IncrementGems(-351))).Applied);
        await store
            .CreateTransaction()
            .Update(wallets, 7, new WalletUpdate().IncrementItems(2, 4))
            .Update(wallets, 8, new WalletUpdate().IncrementGems(-1).WithNote("fee"))
            .WithNote(note: "trade")
            .ExecuteAsync();

        List<BitfieldChange> changes = await wallets.ReadJournalAsync(id: 7, cancellationToken: default).ToListAsync();
        Check(changes.Count == 3 && changes.DistinctBy(change => change.Id).Count() == 3);
        Check(changes[0] is { Field: "Items", Index: 2, Before: 0, After: 4, Note: "trade" });
        Check(changes[1] is { Field: "Gems", Index: null, Before: 600, After: 350, Note: "sword" });
        Check(changes[2] is { Record: "Wallet", Before: 100, After: 600, Note: null } && changes[2].RecordId == 7);
        Check(changes[2].KeyPattern == "wallet:*");

        await wallets.DeleteAsync(8);
        Check(await wallets.ReadJournalAsync(8).ToListAsync() is [{ Before: 99, After: 100 }, { Note: "fee" }]);
    }

    public static async Task ReplaysAsync(BitfieldStore store)
    {
        var wallets = new WalletRepository(store);
        var purchase = new WalletUpdate().IncrementGems(-10);
        var first = await wallets.UpdateOnceAsync(1, purchase, "order-1", Hour);
        var repeat = await wallets.UpdateOnceAsync(1, purchase, "order-1", Hour);
        Check(first is { Replayed: false, RefusedIndex: null } && repeat is { Replayed: true, After.Gems: 90 });
        var copy = first with { Replayed = true, RefusedIndex = 1 };
        Check(copy is { Replayed: true, RefusedIndex: 1 } && copy == first);

        BitfieldTransaction Sale() => store.CreateTransaction().Update(wallets, 1, purchase).WithNote("sale");
        Check(await Sale().ExecuteOnceAsync("order-2", Hour) is { Applied: true, Replayed: false });
        Check(await Sale().ExecuteOnceAsync("order-2", Hour) is { Applied: true, Replayed: true, Note: null });
        Check(await wallets.ReadJournalAsync(1).ToListAsync() is [{ After: 80 }, { After: 90 }]);

        var recipe = new WalletUpdate().IncrementItems(0, 1).IncrementItems(2, -1);
        Check(await wallets.UpdateAsync(1, recipe) is { RefusedBy: "Items", RefusedIndex: 2 });
        var craft = store.CreateTransaction().Update(wallets, 2, purchase).Update(wallets, 1, recipe);
        Check(await craft.ExecuteAsync() is { RefusedAt: 1, RefusedBy: "Items", RefusedIndex: 2 });
    }

    public static async Task UnlessDoneAsync(BitfieldStore store)
    {
        var wallets = new WalletRepository(store);
        Task<BitfieldTransactionResult> PullAsync(int prize, int price) =>
            store
                .CreateTransaction()
                .Update(wallets, 7, new WalletUpdate().IncrementGems(-price).IncrementItems(prize, 1))
                .WithNote($"prize:{prize}")
                .ExecuteUnlessDoneAsync(token: "pull-1", keepFor: Hour, cancellationToken: default);

        Check(await PullAsync(0, 101) is { Applied: false, Replayed: false, RefusedBy: "Gems", Note: null });
        var pull = await PullAsync(1, 30);
        Check(pull is { Applied: true, Replayed: false, Note: "prize:1" } && pull.Get<Wallet>(0).After.Gems == 70);
        Check(await PullAsync(2, 40) is { Applied: true, Replayed: true, Note: "prize:1" });
        Check(await wallets.GetAsync(7) is { Gems: 70, Items: [0, 1, 0] });
        await ThrowsAsync<BitfieldTokenException>(() =>
            wallets.UpdateOnceAsync(7, new WalletUpdate().IncrementGems(-1), "pull-1", Hour)
        );
    }

    // The store's clock is frozen, as in a user's test, so a follower must not wait on it.
    public static async Task FollowAsync(BitfieldStore store, DateTimeOffset serverNow)
    {
        var wallets = new WalletRepository(store);
        var delivered = Channel.CreateUnbounded<BitfieldChange>();
        await wallets.Gems.SetAsync(7, 1);

        using var stop = new CancellationTokenSource();
        var following = store.FollowJournalAsync(
            name: "push",
            handle: async (changes, token) =>
            {
                foreach (var change in changes)
                {
                    await delivered.Writer.WriteAsync(change, token);
                }
            },
            cancellationToken: stop.Token
        );
        Task<BitfieldChange> NextAsync() => delivered.Reader.ReadAsync().AsTask().WaitAsync(Patience);
        Check(await NextAsync() == await wallets.ReadJournalAsync(7).SingleAsync());

        for (var gems = 2u; gems <= 3; gems++)
        {
            // Lets the follower go idle, so that only a later poll can find the change.
            await Task.Delay(70);
            await wallets.Gems.SetAsync(7, gems);
            var change = await NextAsync();
            Check(change.Before == gems - 1 && change.After == gems);
            Check((change.At - serverNow).Duration() < 10 * Minute);
        }

        Check(await store.ListJournalFollowersAsync() is [{ Name: "push", IsRunning: true }]);
        await ThrowsAsync<InvalidOperationException>(() => store.RemoveJournalFollowerAsync("push"));
        await stop.CancelAsync();
        await ThrowsAsync<OperationCanceledException>(() => following);
    }

    public static async Task UpkeepAsync(BitfieldStore store)
    {
        var wallets = new WalletRepository(store);
        await wallets.Gems.SetAsync(7, 1);
        var failure = new IOException();
        Task FailAsync() => store.FollowJournalAsync("relay", (_, _) => throw failure);
        Check(await ThrowsAsync<IOException>(FailAsync) == failure);
        Check(await TakeAsync(store, "relay") is [{ After: 1 }]);
        Check((await store.ListJournalFollowersAsync()).Single() == new JournalFollowerStatus("relay", default, false));

        await wallets.Gems.SetAsync(7, 2);
        await Task.Delay(20);
        var (name, lag, isRunning) = (await store.ListJournalFollowersAsync(cancellationToken: default)).Single();
        Check(name == "relay" && lag > TimeSpan.Zero && lag < 10 * Minute && !isRunning);

        Check(await store.TrimJournalAsync(olderThan: Hour, cancellationToken: default) == 0);
        Check(await store.TrimJournalAsync(TimeSpan.Zero) == 1);
        Check(await wallets.ReadJournalAsync(7).ToListAsync() is [{ After: 2 }]);
        Check(await store.RemoveJournalFollowerAsync(name: "relay", cancellationToken: default));
        Check(!await store.RemoveJournalFollowerAsync("relay") && await store.ListJournalFollowersAsync() is []);
        Check(await store.TrimJournalAsync(TimeSpan.Zero) == 1);
    }

    /// <summary>Follows for one delivery, which is acknowledged.</summary>
    public static async Task<List<BitfieldChange>> TakeAsync(BitfieldStore store, string name)
    {
        using var stop = new CancellationTokenSource();
        List<BitfieldChange> taken = [];
        Task HandleAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken token)
        {
            taken.AddRange(changes);
            return stop.CancelAsync();
        }

        await ThrowsAsync<OperationCanceledException>(() => store.FollowJournalAsync(name, HandleAsync, stop.Token));
        return taken;
    }

    // A user's test of a follower makes these by hand.
    public static async Task ChangesAsync()
    {
        var wallets = new WalletRepository(new InMemoryBitfieldStore(new FrozenClock()));
        var update = new WalletUpdate().SetItems(1, 9);
        UpdateSteps.WithNote(update: update, note: "gift");
        await wallets.UpdateAsync("ann", update);
        var read = await wallets.ReadJournalAsync("ann").SingleAsync();
        var made = new BitfieldChange
        {
            Id = read.Id,
            At = Clock.Start,
            Record = "Wallet",
            KeyPattern = "wallet:*",
            RecordId = "ann",
            Field = "Items",
            Index = 1,
            Before = 0,
            After = 9,
            Note = "gift",
        };
        Check(made == read && made != read with { Note = null } && made.ToString().Contains("Note = gift"));
        CheckEquality(made, read, made with { After = 8 });
        Check(read.RecordId.Text == "ann" && default(RecordId).Text is null && new RecordId { Text = "7" } == 7);

        var status = new JournalFollowerStatus(Name: "push", Lag: Minute, IsRunning: true);
        var other = status with { Name = "relay", Lag = Hour, IsRunning = false };
        Check(other.Lag == Hour && other is ("relay", _, false) && status != other);
        CheckEquality(status, new("push", Minute, true), other);
        Check(status.ToString().Contains("Name = push"));

        Check(WalletCodec.Layout.Fields.Select(field => field.Rules.IsJournaled).SequenceEqual([true, true, false]));
        Check(PurseCodec.Layout.Fields[0].Rules == new FieldRules { Initial = 100, IsJournaled = true });
    }
}
