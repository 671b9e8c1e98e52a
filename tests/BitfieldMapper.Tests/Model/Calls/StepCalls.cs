namespace BitfieldMapper.Tests.Model;

/// <summary>Calls that make steps to records of one type.</summary>
internal static class StepCalls
{
    public static Call Field(Round round, Address address) => Field(round, address, round.DrawMember(address));

    public static Call Field(Round round, Address address, Member member)
    {
        var step = round.DrawWrite(address, member);
        return new(
            $"{address} {step}",
            () =>
            {
                var outcome = round.Reference.Run(new Entry(address, [step]));
                var (before, after) = outcome.Records[0];
                long? value = outcome.Applied ? after.ValueOf(member, step.Index) : null;
                return member.Reply(step, before.ValueOf(member, step.Index), value, round.Reference.Now);
            },
            async () => $"{await member.CallAsync(round.BuildOf(address), address.Id, step)}"
        );
    }

    public static Call Update(Round round, Address address)
    {
        var entry = round.DrawEntry(address, round.DrawRule());
        return new(
            $"{entry}",
            () => Results.Show(round.DesignOf(address.Type), round.Reference.Run(entry), 0, replayed: false),
            async () => Results.Show(await round.BuildOf(address).UpdateAsync(address.Id, round.UpdateOf(entry)))
        );
    }

    public static Call TryUpdate(Round round, Address address)
    {
        var entry = round.DrawEntry(address, round.DrawRule());
        return new(
            $"try {entry}",
            () => $"{round.Reference.Run(entry).Applied}",
            async () => $"{await round.BuildOf(address).TryUpdateAsync(address.Id, round.UpdateOf(entry))}"
        );
    }

    public static Call Sweep(Round round, Address address)
    {
        var entry = round.DrawEntry(address, round.DrawRule());
        var reference = round.Reference;
        return new(
            $"as {entry}",
            () =>
            {
                var existing = round.RecordsOf(address.Type).Where(each => reference.Find(each) is not null);
                return $"{existing.Count(each => reference.Run(entry with { Address = each }).Applied)}";
            },
            async () => $"{await round.BuildOf(address).UpdateAllAsync(round.UpdateOf(entry))}"
        );
    }

    /// <summary>Most entries are of one record, so that their order matters.</summary>
    public static Call Batch(Round round, Address address, int count)
    {
        var entries = Enumerable
            .Range(0, count)
            .Select(_ => DrawBatchEntry(round, round.Random.OneIn(4) ? round.DrawAddress(address.Type) : address))
            .ToArray();
        return new(
            string.Join(", ", entries.Select(entry => entry.Text)),
            () => $"refused {string.Join(' ', Enumerable.Range(0, count).Where(i => !entries[i].Applies()))}",
            async () =>
            {
                var batch = round.BuildOf(address).CreateBatch();
                Array.ForEach(entries, entry => entry.AddTo(batch));
                return $"refused {string.Join(' ', (await batch.ExecuteAsync()).Refused)}";
            }
        );
    }

    private static BatchEntry DrawBatchEntry(Round round, Address address)
    {
        var (reference, build) = (round.Reference, round.BuildOf(address));
        if (round.Random.OneIn(12))
        {
            var record = round.DrawRecord(address.Type);
            return new(
                $"{address} {Results.Show(record)}",
                () => Set(round, address, record),
                b => b.Set(address.Id, record)
            );
        }

        if (round.Random.OneIn(2))
        {
            var entry = round.DrawEntry(address, round.DrawRule());
            return new(
                $"{entry}",
                () => reference.Run(entry).Applied,
                b => b.Update(address.Id, round.UpdateOf(entry))
            );
        }

        var step = round.DrawWrite(address, round.DrawMember(address));
        return new(
            $"{address} lone {step}",
            () => reference.Run(new Entry(address, [step])).Applied,
            batch => step.Member!.Append(build, batch, address.Id, step)
        );
    }

    /// <summary>A record past the old limits goes as steps, so no value goes back to its old place.</summary>
    private static bool Set(Round round, Address address, long[][] record)
    {
        var sets = RecordCalls.SetsOf(round.DesignOf(address.Type), record);
        return sets.Any(set => !set.Member!.HasStarted && set.Member.OldPlaceOf(set.Index)?.Holds(set.Value) == false)
            ? round.Reference.Run(new Entry(address, sets)).Applied
            : RecordCalls.TryOverwrite(round, (address, record));
    }

    private sealed record BatchEntry(string Text, Func<bool> Applies, Action<RecordBatch<long[][]>> AddTo);
}
