namespace BitfieldMapper.Tests.Model;

/// <summary>Imports and migrations, which write whole records with their expiry, and never clamp.</summary>
internal static class RestoreCalls
{
    public static Call Import(Round round, Address address)
    {
        var isCsv = round.Random.OneIn(2);
        return Draw(round, address, isMigration: false, async (source, target) =>
        {
            using var file = new MemoryStream();
            await (isCsv ? source.ExportCsvAsync(file) : source.ExportAsync(file));
            file.Position = 0;
            return await (isCsv ? target.ImportCsvAsync(file) : target.ImportAsync(file));
        });
    }

    public static Call Migrate(Round round, Address address) =>
        Draw(round, address, isMigration: true, (source, target) => source.MigrateAsync(target, record => record));

    private static Call Draw(Round round, Address first, bool isMigration, Func<Build, Build, Task<long>> restore)
    {
        var (reference, target) = (round.Reference, round.BuildOf(first));
        var design = target.Design;
        var records = Array.ConvertAll(round.DrawSome(first), address => new Restored(
            address,
            round.DrawRecord(address.Type),
            design.IsPacked ? null : round.Random.Pick<int?>(null, 2)
        ));
        return new(string.Join<Restored>(", ", records), Expect, MakeAsync);

        string Expect()
        {
            if (Array.Exists(records, IsPastOldLimits))
            {
                reference.NoteRefusal();
                return isMigration ? nameof(BitfieldMigrationException) : nameof(BitfieldImportException);
            }

            foreach (var (address, values, life) in records)
            {
                RecordCalls.TryOverwrite(round, (address, values));
                reference.Expire(address, life ?? design.Life);
            }

            return $"{records.Length}";
        }

        // A migration judges each record as a new one.
        bool IsPastOldLimits(Restored record) =>
            RecordCalls
                .SetsOf(design, record.Values)
                .Where(set => !set.Member!.HasStarted && set.Member.OldPlaceOf(set.Index)?.Holds(set.Value) == false)
                .Any(set => isMigration || reference.Read(record.Address).At(set.Member!.Place.At(set.Index)) == 0);

        async Task<string> MakeAsync()
        {
            var moved = design.Change(member => member.At(stage: 3));
            var source = Build.Open(
                new InMemoryBitfieldStore(round.Time),
                new("source", moved.Members) { Size = design.Size }
            );
            foreach (var (address, values, life) in records)
            {
                await source.SetAsync(address.Id, values);
                await source.ExpireAsync(address.Id, life * Design.Age);
            }

            return $"{await restore(source, target)}";
        }
    }

    private sealed record Restored(Address Address, long[][] Values, int? Life)
    {
        public override string ToString() => $"{Address} {Results.Show(Values)} {Life}";
    }
}
