namespace BitfieldMapper.Tests.Model;

/// <summary>One call, for the reference and for the library. Each gives the result as text.</summary>
internal sealed record Call(string Text, Func<string> Expect, Func<Task<string>> Make)
{
    /// <summary>An exception that the manual promises is a result too.</summary>
    public async Task<string> RunAsync()
    {
        try
        {
            return await Make();
        }
        catch (Exception error)
            when (error
                    is ArgumentOutOfRangeException
                        or InvalidOperationException
                        or BitfieldOverflowException
                        or BitfieldTokenException
                        or BitfieldImportException
                        or BitfieldMigrationException
            )
        {
            return error.GetType().Name;
        }
    }
}

/// <summary>A way to reach records.</summary>
/// <param name="Name">For messages.</param>
/// <param name="Times">How many calls of each round take it.</param>
/// <param name="Draw">Draws a call on a record, or null if there is none to make now.</param>
/// <param name="CanRefuse">Whether some call must be refused.</param>
/// <param name="Needs">A feature that it needs.</param>
/// <param name="Excludes">Features that it cannot go with.</param>
internal sealed record Path(
    string Name,
    int Times,
    Func<Round, Address, Call?> Draw,
    bool CanRefuse = true,
    string? Needs = null,
    params string[] Excludes
);

internal static class Paths
{
    public static readonly Path[] All =
    [
        new("field call", 6, StepCalls.Field),
        new("update", 4, StepCalls.Update),
        new("try update", 4, StepCalls.TryUpdate),
        new("batch", 5, (round, address) => StepCalls.Batch(round, address, round.Random.Next(2, 12))),
        // From 128 writes to a page, a batch swaps its bytes.
        new("long batch", 1, (round, address) => StepCalls.Batch(round, address, 170), Needs: "packed"),
        new("sweep", 2, StepCalls.Sweep, Excludes: "source"),
        new("transaction", 3, TransactionCalls.Plain),
        new("update once", 3, TransactionCalls.UpdateOnce),
        new("transaction once", 2, TransactionCalls.Once),
        new("transaction unless done", 2, TransactionCalls.UnlessDone),
        new("sign-in", 2, TransactionCalls.SignIn),
        new("settle", 2, TransactionCalls.Settle, CanRefuse: false),
        new("retry", 3, (round, _) => round.DrawRetry(), CanRefuse: false),
        new("concurrent calls", 2, Concurrent),
        new("whole record", 1, RecordCalls.Set),
        new("whole array", 3, RecordCalls.SetArray, Needs: "array"),
        new("bulk write", 1, RecordCalls.SetMany),
        new("import", 2, RestoreCalls.Import, Excludes: "source"),
        new("migration", 1, RestoreCalls.Migrate, Excludes: "source"),
        new("create", 2, RecordCalls.Create, Excludes: ["packed", "source"]),
        new("modify", 2, RecordCalls.Modify),
        new("delete", 2, RecordCalls.Delete, CanRefuse: false, Excludes: "source"),
        new("expire", 2, RecordCalls.Expire, CanRefuse: false, Excludes: ["packed", "source"]),
        new("finish", 1, RecordCalls.Finish, CanRefuse: false, Needs: "moving"),
        new("read", 1, RecordCalls.Read, CanRefuse: false),
    ];

    /// <summary>
    /// Calls that are in flight together, which a store with Coalesce gathers. Two of them are the same
    /// call or share no value, so every order has the same results and a seed always goes the same way.
    /// </summary>
    private static Call Concurrent(Round round, Address first)
    {
        var random = round.Random;
        var calls = round
            .Records.GroupBy(address => address.Id)
            .SelectMany(ofId =>
                random.OneIn(5)
                    ? [TransactionCalls.OfOneId(round, first with { Id = ofId.Key })]
                    : ofId.SelectMany(CallsOn)
            )
            .SelectMany(call => Enumerable.Repeat(call, random.Next(1, 4)))
            .OrderBy(_ => random.Next())
            .ToArray();
        return new(
            string.Join(" | ", calls.Select(call => call.Text)),
            () => Sorted(Array.ConvertAll(calls, call => call.Expect())),
            async () => Sorted(await Task.WhenAll(calls.Select(call => Task.Run(call.RunAsync))))
        );

        IEnumerable<Call> CallsOn(Address address) =>
            random.Next(5) switch
            {
                0 => [StepCalls.Update(round, address)],
                1 => [TransactionCalls.UpdateOnce(round, address)],
                2 => [StepCalls.TryUpdate(round, address)],
                _ => round.DesignOf(address.Type).Members.Select(member => StepCalls.Field(round, address, member)),
            };

        string Sorted(string[] results) =>
            string.Join(
                "\n",
                calls.Zip(results, (call, result) => $"{call.Text}: {result}").Order(StringComparer.Ordinal)
            );
    }
}
