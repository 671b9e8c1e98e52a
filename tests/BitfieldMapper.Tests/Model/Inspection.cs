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
