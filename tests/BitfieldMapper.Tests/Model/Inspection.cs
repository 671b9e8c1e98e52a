namespace BitfieldMapper.Tests.Model;

/// <summary>Compares what a store holds with the reference.</summary>
internal static class Inspection
{
    public static void Compare(string what, string expected, string actual)
    {
        if (expected != actual)
        {
            Assert.Fail($"The {what} differs.\nExpected: {expected}\nActual:   {actual}");
        }
    }

    /// <summary>Every bit and the life of every key, so that a write which strays from its place shows too.</summary>
    public static Task CheckKeysAsync(Round round) =>
        Task.WhenAll(
            round
                .Records.GroupBy(address => round.DesignOf(address.Type).KeyOf(address.Id))
                .Select(key => CheckKeyAsync(round, key))
        );

    /// <summary>Each value's rows in their order. Concurrent calls on different values have none.</summary>
    public static async Task CheckJournalAsync(Round round)
    {
        foreach (var address in round.Records)
        {
            var changes = await round.BuildOf(address).ReadJournalAsync(address.Id).Reverse().ToListAsync();
            var actual = changes.Select(c =>
                (address, c.Index is null ? c.Field : $"{c.Field}[{c.Index}]", c.Before, c.After, c.Note)
            );
            Compare("journal", Show(round.Reference.Journal.Where(row => row.Address == address)), Show(actual));
            Assert.All(changes, change => Assert.Equal(round.DesignOf(address.Type).Name, change.Record));
        }

        static string Show(IEnumerable<(Address, string Value, long, long, string?)> rows) =>
            string.Join(' ', rows.OrderBy(row => row.Value, StringComparer.Ordinal));
    }

    /// <summary>A follower gets the same, in deliveries of a drawn size, but for the one write that it fails on.</summary>
    public static async Task CheckFollowerAsync(Round round)
    {
        // A type with a prefix of its own has a journal of its own.
        var store = round.BuildOf(round.Records[0]).Store;
        var written = await round
            .Records.Where(address => round.BuildOf(address).Store.KeyPrefix == store.KeyPrefix)
            .ToAsyncEnumerable()
            .SelectMany(address => round.BuildOf(address).ReadJournalAsync(address.Id))
            .ToListAsync();
        if (written is [])
        {
            return;
        }

        var poison = written[round.Random.Next(written.Count)];
        var maxChanges = round.Random.Pick(1, 7, 1000);
        var (deliveries, skipped) = await store.TakeSkippingAsync(written.Count, maxChanges, poison.Equals);
        var followed = deliveries.SelectMany(delivery => delivery).Concat(skipped);
        Assert.Equal(written.OrderBy(change => change.Id), followed.OrderBy(change => change.Id));
        Assert.Contains(poison, skipped);
        Assert.All(deliveries.Where(delivery => delivery.Count > maxChanges).Append(skipped), ofOneWrite =>
            Assert.Distinct(ofOneWrite.Select(change => (change.Record, change.RecordId, change.Field, change.Index)))
        );
    }

    private static async Task CheckKeyAsync(Round round, IGrouping<string, Address> key)
    {
        var design = round.DesignOf(key.First().Type);
        var expected = new byte[design.Size * (design.RecordsPerKey ?? 1)];
        foreach (var address in key)
        {
            foreach (var (place, value) in round.Reference.Find(address) ?? new([]))
            {
                Put(expected.AsSpan(address.Id % (design.RecordsPerKey ?? 1) * design.Size), place, value);
            }
        }

        // A key may end early, and a page may be there with no record in it.
        var hasOwnKey = !design.IsPacked && round.Reference.Find(key.First()) is not null;
        var living = hasOwnKey ? round.Store.TimeToLiveAsync(key.Key) : Task.FromResult<TimeSpan?>(null);
        var stored = await round.Store.ReadAsync(key.Key);
        var actual = Convert.ToHexString(stored ?? []).PadRight(2 * expected.Length, '0');
        var life = await living is { } left ? Math.Round(left / Design.Age) : (double?)null;
        var expectedLife = round.Reference.Lives.GetValueOrDefault(key.First());
        var exists = design.IsPacked ? stored is not null : hasOwnKey;
        Compare(
            $"key {key.Key}",
            $"{Convert.ToHexString(expected)}, exists {exists}, life {expectedLife}",
            $"{actual}, exists {stored is not null}, life {life}"
        );
    }

    private static void Put(Span<byte> record, Place place, long value)
    {
        for (var i = 0; i < place.Width; i++)
        {
            var bit = place.Offset + place.Width - 1 - i;
            record[bit / 8] |= (byte)(((value >> i) & 1) << (7 - (bit % 8)));
        }
    }
}
