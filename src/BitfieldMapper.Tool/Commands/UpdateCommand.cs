using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class UpdateCommand
{
    private static readonly TimeSpan TokenLife = TimeSpan.FromDays(30);

    private static readonly Argument<string> Record = Invocation.RecordArgument();
    private static readonly Argument<string> Id = IdArgument.Create();

    private static readonly Option<string> Token = new("--token")
    {
        Description = $"Apply at most once: for {TokenLife.Days} days, a repeat prints the first result.",
    };

    private static readonly Option<bool> MayCreate = new("--create")
    {
        Description = "Create the record if it does not exist.",
    };

    private static readonly Option<bool> DryRun = new("--dry-run")
    {
        Description = "Show what would happen, and write nothing.",
    };

    public static Command Create() =>
        Invocation.Attach(
            new("update", "Change one record, all or nothing. Exits with 1 when refused.")
            {
                Record,
                Id,
                StepArguments.Changes,
                StepArguments.Conditions,
                Token,
                NoteOption.Option,
                MayCreate,
                DryRun,
                PartOption.Option,
            },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var arguments = invocation.Arguments;
        var (prefix, layout) = await invocation.FindLayoutAsync(Record);
        var table = await invocation.OpenTableAsRecordedAsync(Record, prefix, layout);
        var steps = StepArguments.For(invocation, table.Layout);
        var report = await UpdateAsync(invocation, table, steps);
        if (invocation.Json)
        {
            report.PrintJson(table.Layout, arguments.GetValue(DryRun));
        }
        else
        {
            report.Print(steps, arguments.GetValue(DryRun));
        }

        return report.RefusedBy is null ? ExitCode.Success : ExitCode.Finding;
    }

    private static async Task<UpdateReport> UpdateAsync(Invocation invocation, RecordTable table, Step[] steps)
    {
        var arguments = invocation.Arguments;
        var cancellationToken = invocation.CancellationToken;
        var id = (RecordId)arguments.GetRequiredValue(Id);
        var address = IdArgument.Locate(table, id);
        var note = NoteOption.For(invocation, table.Layout, steps);
        var now = table.Store.Now;

        // Looking first also keeps a mistyped id from using up a token.
        var (found, exists) = await ReadAsync(table, address, cancellationToken);
        var mustExist = !arguments.GetValue(MayCreate) || table.Source is not null;
        var isDryRun = arguments.GetValue(DryRun);
        var token = isDryRun ? null : arguments.GetValue(Token);
        if (mustExist && !exists && !await IsUsedAsync(token, table, address, cancellationToken))
        {
            return table.Source is null
                ? new(Refuser.MissingRecord, found, found, now)
                : throw table.Source.NotLoaded(id);
        }

        if (isDryRun)
        {
            var preview = UpdateReport.Preview(steps, found, exists, now);
            return preview ?? throw MovingValue.FindConflict(Mover.Behind(steps, found), address, found)!;
        }

        if (mustExist && table.Placement.GivesOwnKey)
        {
            steps = [new(StepKind.RequireExists, Field: null, 0, 0), .. steps];
        }

        var change = StepCompiler.Compile(table.Layout, steps, now);
        var receipt = token is null ? null : table.ReceiptFor(steps, change, now, token, TokenLife);
        var outcome = await table.RunAsync(address, steps, note, change, now, receipt, cancellationToken);
        var (refusedBy, before, after) = UpdateResults.Replay(table.Layout, steps, outcome, now);
        return new(refusedBy, before, after, outcome.FirstRun?.Time ?? now) { IsReplay = outcome.FirstRun is not null };
    }

    /// <summary>A missing record has its initial bytes.</summary>
    private static async Task<(byte[] Bytes, bool Exists)> ReadAsync(
        RecordTable table,
        RecordAddress address,
        CancellationToken cancellationToken
    )
    {
        if (!table.Placement.GivesOwnKey)
        {
            var packed = await table.ReadFromPrimaryAsync(address, cancellationToken);
            return (packed, !PackedPlacement.IsEmpty(packed));
        }

        var stored = await table.Backend.Primary.ReadAsync(address.Key, range: null, cancellationToken);
        var bytes = stored ?? table.Layout.Creation?.Bytes;
        return (BitPacking.Resize(bytes, table.Layout.Size), stored is not null);
    }

    // A repeat gets its first result also where the record has since gone, or was spent to zeros.
    private static async Task<bool> IsUsedAsync(
        string? token,
        RecordTable table,
        RecordAddress address,
        CancellationToken cancellationToken
    )
    {
        if (token is null)
        {
            return false;
        }

        var receipt = Receipts.For(token, TokenLife, new StepFingerprint(), time: null);
        var target = new Target(address.Key, address.Start, new Change());
        foreach (var onCluster in new[] { false, true })
        {
            var key = receipt.KeyBeside(target, clientPrefix: [], onCluster);
            if (await table.Backend.Primary.ReadAsync(key, range: null, cancellationToken) is not null)
            {
                return true;
            }
        }

        return false;
    }
}
