namespace BitfieldMapper.Tests.Model;

/// <summary>Transactions, and the calls that leave a receipt.</summary>
internal static class TransactionCalls
{
    private enum Way
    {
        Plain,
        Once,
        UnlessDone,
    }

    public static Call Plain(Round round, Address first) => Draw(round, first, Way.Plain, round.BesideOf(first));

    public static Call Once(Round round, Address first) => Draw(round, first, Way.Once, round.BesideOf(first));

    public static Call UnlessDone(Round round, Address first) =>
        Draw(round, first, Way.UnlessDone, round.BesideOf(first));

    /// <summary>A transaction and the settling of its token, in either order.</summary>
    public static Call Settle(Round round, Address first)
    {
        var token = round.NextToken(first);
        var attempt = CallFor(
            round,
            Way.UnlessDone,
            token,
            [round.DrawEntry(first, round.DrawRule(), mostSteps: 3)],
            "pull"
        );
        var settle = new Call($"settle {token} of {first}", Expect, MakeAsync);
        Call[] calls = round.Random.OneIn(2) ? [attempt, settle, attempt] : [settle, attempt, settle];
        return new(
            string.Join(" | ", calls.Select(call => call.Text)),
            () => string.Join(" | ", Array.ConvertAll(calls, call => call.Expect())),
            async () => $"{await calls[0].RunAsync()} | {await calls[1].RunAsync()} | {await calls[2].RunAsync()}"
        );

        string Expect()
        {
            if (round.Reference.Receipts.TryGetValue((first, token), out var receipt))
            {
                return $"True {receipt.Note}";
            }

            round.Reference.Settled.Add((first, token));
            return "False ";
        }

        async Task<string> MakeAsync()
        {
            var (applied, note) = await round.BuildOf(first).SettleAsync(first.Id, token, Design.Age);
            return $"{applied} {note}";
        }
    }

    /// <summary>An update, and after it the mark of one of two days in the record's own calendar.</summary>
    public static Call SignIn(Round round, Address address)
    {
        var (reference, build) = (round.Reference, round.BuildOf(address));
        var day = round.Random.Next(2);
        var entry = round.DrawEntry(address, round.DrawRule(), mostSteps: 2);
        var tag = address.Id / (build.Design.RecordsPerKey ?? 1);
        var calendar = new DayCalendar(build.Store, $"days{address.Type}.{address.Id}:{{{{{{id}}}}}}");
        return new($"{entry} on day {day}", Expect, MakeAsync);

        string Expect()
        {
            if (reference.Marked.Contains((address, day)))
            {
                reference.MoveFor(entry);
                reference.NoteRefusal();
                return "False True";
            }

            var applied = reference.Run(entry).Applied && reference.Marked.Add((address, day));
            return $"{applied} {applied}";
        }

        async Task<string> MakeAsync()
        {
            var date = new DateOnly(2026, 1, 1).AddDays(day);
            var result = await round
                .Store.CreateTransaction()
                .Update(build, address.Id, round.UpdateOf(entry))
                .Mark(calendar, tag, date)
                .ExecuteAsync();
            return $"{result.Applied} {await calendar.IsMarkedAsync(tag, date)}";
        }
    }

    public static Call OfOneId(Round round, Address first) =>
        Draw(round, first, (Way)round.Random.Next(3), [.. round.Records.Where(other => other.Id == first.Id)]);

    public static Call UpdateOnce(Round round, Address address)
    {
        var token = round.NextToken(address);
        var entry = round.DrawPurchase(address);
        return round.RetryLater(CallFor([entry]), CallFor([Doubled(entry)]));

        Call CallFor(Entry[] entries) =>
            new(
                $"{token} {entries[0]}",
                () =>
                    RunOnce(round, entries, token) is var (outcome, replayed)
                        ? Results.Show(round.DesignOf(address.Type), outcome, 0, replayed)
                        : nameof(BitfieldTokenException),
                async () =>
                    Results.Show(
                        await round
                            .BuildOf(address)
                            .UpdateOnceAsync(address.Id, round.UpdateOf(entries[0]), token, Design.Age)
                    )
            );
    }

    private static Entry Doubled(Entry entry) => entry with { Steps = [.. entry.Steps, .. entry.Steps] };

    private static Call Draw(Round round, Address first, Way way, Address[] others)
    {
        // All the steps on a resetting count must have the same periods.
        var rule = round.DrawRule();
        var addresses = Enumerable.Range(0, round.Random.Next(3)).Select(_ => round.Random.Pick(others)).Prepend(first);
        var entries = addresses.Select(address => round.DrawEntry(address, rule, mostSteps: 2)).ToArray();
        var token = round.NextToken(first);
        var call = CallFor(round, way, token, entries, round.Random.Pick(null, "trade"));
        return way == Way.Plain
            ? call
            : round.RetryLater(call, CallFor(round, way, token, [Doubled(entries[0])], "second try"));
    }

    private static Call CallFor(Round round, Way way, string token, Entry[] entries, string? note)
    {
        var noted = Array.ConvertAll(entries, entry => entry with { Note = entry.Note ?? note });
        var resultNote = note ?? entries.Select(entry => entry.Note).FirstOrDefault(first => first is not null);
        return new($"{way} {token} {string.Join<Entry>(", ", entries)}; {note}", Expect, MakeAsync);

        string Expect()
        {
            var receipts = round.Reference.Receipts;
            if (noted.GroupBy(entry => entry.Address).Any(ofRecord => Reference.NotesOf(ofRecord).Count() > 1))
            {
                return nameof(InvalidOperationException);
            }

            if (way == Way.Once)
            {
                return RunOnce(round, noted, token) is var (first, replayed)
                    ? Show(first, replayed)
                    : nameof(BitfieldTokenException);
            }

            if (receipts.TryGetValue((entries[0].Address, token), out var receipt))
            {
                return $"done with {receipt.Note}";
            }

            if (round.Reference.Settled.Contains((entries[0].Address, token)))
            {
                return "refused by SettleAsync";
            }

            var outcome = round.Reference.Run(noted);
            if (way == Way.UnlessDone && outcome.Applied)
            {
                receipts[(entries[0].Address, token)] = (noted, outcome, resultNote);
            }

            return Show(outcome, replayed: false);
        }

        string Show(Outcome outcome, bool replayed)
        {
            var results = entries.Select(
                (entry, i) => Results.Show(round.DesignOf(entry.Address.Type), outcome, i, replayed)
            );
            var shownNote = outcome.Applied && !replayed ? resultNote : null;
            return $"{outcome.RefusedAt} {shownNote} {string.Join(", ", results)}";
        }

        async Task<string> MakeAsync()
        {
            var transaction = note is null
                ? round.Store.CreateTransaction()
                : round.Store.CreateTransaction().WithNote(note);
            Array.ForEach(entries, e => transaction.Update(round.BuildOf(e.Address), e.Address.Id, round.UpdateOf(e)));
            var result = way switch
            {
                Way.Once => await transaction.ExecuteOnceAsync(token, Design.Age),
                Way.UnlessDone => await transaction.ExecuteUnlessDoneAsync(token, Design.Age),
                _ => await transaction.ExecuteAsync(),
            };
            var results = entries.Select((_, i) => Results.Show(result.Get<long[][]>(i)));
            if (way == Way.UnlessDone && result.Replayed)
            {
                return result.Applied ? $"done with {result.Note}" : $"refused by {result.RefusedBy}";
            }

            return $"{result.RefusedAt} {result.Note} {string.Join(", ", results)}";
        }
    }

    /// <summary>The first outcome under a token, or null if other steps have used it.</summary>
    private static (Outcome Outcome, bool Replayed)? RunOnce(Round round, Entry[] entries, string token)
    {
        var reference = round.Reference;
        if (reference.Receipts.TryGetValue((entries[0].Address, token), out var receipt))
        {
            return receipt.Entries == entries ? (receipt.Outcome, true) : null;
        }

        // Deploy 3 may read the receipt, so deploy 2 first moves all of each record.
        Array.ForEach(entries, entry => reference.Move(entry.Address, (_, _) => true));
        var outcome = reference.Run(entries);
        reference.Receipts[(entries[0].Address, token)] = (entries, outcome, null);
        return (outcome, false);
    }
}
