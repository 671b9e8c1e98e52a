namespace BitfieldMapper.Tests.Model;

/// <summary>Calls on whole records.</summary>
internal static class RecordCalls
{
    private const string Done = "done";
    private const string PastOldLimits = nameof(ArgumentOutOfRangeException);

    public static Call Set(Round round, Address address)
    {
        var record = round.DrawRecord(address.Type);
        return new(
            $"{address} {Results.Show(record)}",
            () => TryOverwrite(round, (address, record)) ? Done : PastOldLimits,
            () => DoneAsync(round.BuildOf(address).SetAsync(address.Id, record))
        );
    }

    public static Call SetMany(Round round, Address address)
    {
        var records = round.DrawSome(address).Select(each => (each, Record: round.DrawRecord(each.Type))).ToArray();
        return new(
            string.Join(", ", records.Select(pair => $"{pair.each} {Results.Show(pair.Record)}")),
            () => TryOverwrite(round, records) ? Done : PastOldLimits,
            () =>
                DoneAsync(
                    round.BuildOf(address).SetManyAsync(records.Select(pair => (pair.each.Id, pair.Record)).ToList())
                )
        );
    }

    public static Call SetArray(Round round, Address address)
    {
        var (reference, build) = (round.Reference, round.BuildOf(address));
        var array = build.Design.Members.OfType<NumberMember>().First(member => member.Length is not null);
        var values = round.DrawRecord(address.Type)[build.Design.PositionOf(array)];
        return new(
            $"{address} {Results.Show([values])}",
            () =>
            {
                if (reference.Overwritten(reference.Read(address), [(array, values)]) is not { } record)
                {
                    return PastOldLimits;
                }

                reference.Write(address, record);
                return Done;
            },
            () => DoneAsync(array.ArrayIn(build).SetAsync(address.Id, values))
        );
    }

    public static Call Create(Round round, Address address)
    {
        var (reference, build) = (round.Reference, round.BuildOf(address));
        var values = round.DrawRecord(address.Type);
        var life = round.Random.Pick<int?>(null, 2);
        return new(
            $"{address} {Results.Show(values)} {life}",
            () =>
            {
                var record = reference.Overwritten(new([]), build.Design.Members.Zip(values));
                if (record is null || reference.Find(address) is not null)
                {
                    return record is null ? PastOldLimits : $"{false}";
                }

                reference.Write(address, record);
                return $"{reference.Expire(address, life ?? build.Design.Life)}";
            },
            async () =>
                life is { } ages
                    ? $"{await build.TryCreateAsync(address.Id, values, ages * Design.Age)}"
                    : $"{await build.TryCreateAsync(address.Id, values)}"
        );
    }

    public static Call Modify(Round round, Address address)
    {
        var (reference, build) = (round.Reference, round.BuildOf(address));
        var sets = SetsOf(build.Design, round.DrawRecord(address.Type)).Where(_ => round.Random.OneIn(2)).ToArray();
        return new(
            $"{new Entry(address, sets)}",
            () =>
            {
                var changes = sets.Where(set => set.Value != reference.Read(address).ValueOf(set.Member!, set.Index));
                var outcome = reference.Run(new Entry(address, [.. changes]));
                return outcome.Applied ? Results.Show(build.Design, outcome, 0, replayed: false) : PastOldLimits;
            },
            async () => Results.Show(await build.ModifyAsync(address.Id, Change))
        );

        long[][] Change(long[][] record)
        {
            Array.ForEach(sets, set => record[build.Design.PositionOf(set.Member!)][set.Index] = set.Value);
            return record;
        }
    }

    public static Call Delete(Round round, Address address)
    {
        var (reference, build) = (round.Reference, round.BuildOf(address));
        var some = round.DrawSome(address);
        return round.Random.Next(4) switch
        {
            0 => new("all", () => Count(round.RecordsOf(address.Type)), async () => $"{await build.DeleteAllAsync()}"),
            1 => new(
                string.Join<Address>(", ", some),
                () => Count(some),
                async () => $"{await build.DeleteManyAsync(some.Select(each => each.Id))}"
            ),
            _ => new(
                $"{address}",
                () => $"{reference.Delete(address)}",
                async () => $"{await build.DeleteAsync(address.Id)}"
            ),
        };

        string Count(Address[] addresses) => $"{addresses.Count(reference.Delete)}";
    }

    public static Call Expire(Round round, Address address)
    {
        var build = round.BuildOf(address);
        var life = round.Random.Pick(build.Design.Life, 2, 3);
        return new(
            $"{address} {life}",
            () => $"{round.Reference.Expire(address, life)}",
            async () => $"{await build.ExpireAsync(address.Id, life * Design.Age)}"
        );
    }

    public static Call? Finish(Round round, Address address) =>
        round.Stage != 2
            ? null
            : new(
                $"type{address.Type}",
                () => $"{round.RecordsOf(address.Type).Count(each => round.Reference.Move(each, (_, _) => true))}",
                async () => $"{await round.BuildOf(address).FinishMovesAsync()}"
            );

    public static Call Read(Round round, Address address)
    {
        var (reference, build) = (round.Reference, round.BuildOf(address));
        var all = round.RecordsOf(address.Type);
        return new(
            $"{address}",
            () =>
                Show(
                    reference.Read(address).ValuesOf(build.Design),
                    build.Design.Values.Select(value => reference.Read(address).ValueOf(value.Member, value.Index)),
                    all.Select(each => reference.Read(each).ValuesOf(build.Design)),
                    build.Design.IsPacked ? [] : all.Select(each => reference.Find(each)?.ValuesOf(build.Design)),
                    all.Select(each => reference.Find(each)?.ValuesOf(build.Design)).OfType<long[][]>()
                ),
            async () =>
                Show(
                    await build.GetAsync(address.Id),
                    await Task.WhenAll(build.Design.Values.Select(v => v.Member.GetAsync(build, address.Id, v.Index))),
                    await build.GetManyAsync(all.Select(each => each.Id)),
                    build.Design.IsPacked ? [] : await build.FindManyAsync(all.Select(each => each.Id)),
                    await build.ScanAsync().OrderBy(pair => (long)pair.Id).Select(pair => pair.Record).ToListAsync()
                )
        );

        static string Show(
            long[][] one,
            IEnumerable<long> fields,
            IEnumerable<long[][]> many,
            IEnumerable<long[][]?> found,
            IEnumerable<long[][]> scan
        ) =>
            $"{Results.Show(one)}, fields {string.Join(' ', fields)}, many {string.Concat(many.Select(Results.Show))}, "
            + $"found {string.Concat(found.Select(Results.Show))}, scan {string.Concat(scan.Select(Results.Show))}";
    }

    public static Step[] SetsOf(Design design, long[][] record) =>
        [
            .. design.Values.Zip(record.SelectMany(values => values), (to, value) =>
                new Step(Verb.Set, to.Member, to.Index, value)
            ),
        ];

    /// <summary>A list is checked in full first, so one bad record keeps all from being written.</summary>
    public static bool TryOverwrite(Round round, params (Address Address, long[][] Values)[] records)
    {
        var reference = round.Reference;
        var members = round.DesignOf(records[0].Address.Type).Members;
        var written = Array.ConvertAll(records, r =>
            reference.Overwritten(reference.Read(r.Address), members.Zip(r.Values))
        );
        if (written.Contains(null))
        {
            return false;
        }

        foreach (var ((address, _), record) in records.Zip(written))
        {
            reference.Write(address, record!);
        }

        return true;
    }

    private static async Task<string> DoneAsync(Task call)
    {
        await call;
        return Done;
    }
}
