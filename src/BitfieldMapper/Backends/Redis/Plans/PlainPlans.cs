using System.Runtime.InteropServices;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>
/// The plans that ordinary commands can run. They are faster than a script, and work where scripts are forbidden.
/// </summary>
internal sealed class PlainPlans(RedisSender sender)
{
    [ThreadStatic]
    private static List<Operation>? _scratch;

    /// <summary>Whether one BITFIELD or SETRANGE has the plan's effect, however long it is.</summary>
    public static bool IsPlain(in Plan plan)
    {
        foreach (ref readonly var target in plan.Targets.AsSpan())
        {
            if (!target.Change.IsPlain)
            {
                return false;
            }
        }

        return plan.Receipt is null && plan.HasOneKey;
    }

    /// <summary>Whether the plan is plain, and one ordinary command is also the cheapest way to run it.</summary>
    public static bool IsOneCommand(in Plan plan)
    {
        if (!IsPlain(plan))
        {
            return false;
        }

        if (IsOverwrite(plan))
        {
            return true;
        }

        if (
            plan.Targets is [var only]
            && Math.Max(only.Change.Length, only.Change.Bytes?.Length ?? 0) > Plan.MaxBytesAsWords
        )
        {
            return false;
        }

        var arguments = Plan.OperationCost;
        foreach (var (_, _, change) in plan.Targets)
        {
            arguments += Plan.ReadCost(change.Length) + CommandText.CountWords(change.Operations);
            arguments += Plan.OperationCost * (((change.Bytes?.Length ?? 0) + 7) / 8);
        }

        return arguments <= Plan.MaxCommandCost + Plan.OperationCost;
    }

    public static bool IsCreation(in Plan plan) =>
        plan is { Receipt: null, Targets: [{ Start: 0, Change: var change }] }
        && change is { Requires: Presence.Missing, Length: 0, Bytes: not null, WorkCount: 0 }
        && change.Expiry.Kind != ExpiryKind.At;

    /// <summary>Whether ordinary commands can run the plan, though a script is the better way.</summary>
    public static bool CanReplaceScript(in Plan plan) => IsPlain(plan) || IsRestoration(plan);

    public ValueTask<Outcome> ReplaceScriptAsync(Plan plan, CancellationToken cancellationToken) =>
        IsPlain(plan) ? RunAsync(plan, cancellationToken) : RestoreAsync(plan, cancellationToken);

    public ValueTask<Outcome> RunAsync(Plan plan, CancellationToken cancellationToken)
    {
        if (IsOverwrite(plan))
        {
            return sender.SendAsync(
                plan.Key,
                (plan.Targets[0].Start, plan.Targets[0].Change.Bytes),
                static (database, name, call) =>
                    database.StringSetRangeAsync(name, call.Start, call.Bytes, RedisSender.Write),
                static (_, _) => new Outcome(applied: true),
                cancellationToken
            );
        }

        // Even a plan that only reads goes to the primary: it is an update, or stands in order with
        // writes.
        var operations = OperationsOf(plan);
        var flags = operations is [.., { Writes: true }] ? RedisSender.Write : RedisSender.ReadPrimary;
        return sender.SendAsync(
            plan.Key,
            (Operations: RedisOperations.Convert(plan.Key, operations), Flags: flags, Plan: plan),
            static (database, name, call) => database.StringBitFieldAsync(name, call.Operations, call.Flags),
            static (replies, call) => new Outcome(applied: true, ReadFound(call.Plan, replies)),
            cancellationToken
        );
    }

    // With GET, SET NX refuses a key of another type instead of just reporting that it exists.
    public ValueTask<Outcome> CreateAsync(Plan plan, CancellationToken cancellationToken) =>
        sender.SendAsync(
            plan.Key,
            plan.Targets[0].Change,
            static (database, name, change) =>
                database.StringSetAndGetAsync(
                    name,
                    change.Bytes,
                    change.Expiry.Duration,
                    When.NotExists,
                    RedisSender.Write
                ),
            static (old, _) => new Outcome(applied: old.IsNull),
            cancellationToken
        );

    /// <summary>
    /// MULTI keeps bytes and expiry together where no script can. GETEX spares a key of another type.
    /// </summary>
    private async ValueTask<Outcome> RestoreAsync(Plan plan, CancellationToken cancellationToken)
    {
        var (key, start, change) = plan.Targets[0];
        await sender.SendAsync(key, RunTransactionAsync, cancellationToken).ConfigureAwait(false);
        return new(applied: true);

        async Task<bool> RunTransactionAsync(IDatabaseAsync database)
        {
            var transaction = database.CreateTransaction();
            Task write = IsOverwrite(plan)
                ? transaction.StringSetRangeAsync(key.Name, start, change.Bytes, RedisSender.Write)
                : transaction.StringBitFieldAsync(
                    key.Name,
                    RedisOperations.Convert(key, OperationsOf(plan)),
                    RedisSender.Write
                );
            var expire = transaction.StringGetSetExpiryAsync(key.Name, change.Expiry.Duration, RedisSender.Write);
            await Task.WhenAll(transaction.ExecuteAsync(RedisSender.Write), write, expire).ConfigureAwait(false);
            return true;
        }
    }

    /// <summary>Whether the plan is a write and an expiry that nothing can refuse.</summary>
    private static bool IsRestoration(in Plan plan) =>
        plan is { Receipt: null, Targets: [{ Change: var change }] }
        && change is { CanBeRefused: false, Creation: null, Audit: null, Length: 0, WritesBits: true }
        && change.Expiry.Kind is ExpiryKind.After or ExpiryKind.Never;

    // SETRANGE is the fastest write, but it reads nothing, and cannot give a new page its full
    // size.
    private static bool IsOverwrite(in Plan plan) =>
        plan.Targets is [{ Key.FullLength: 0, Change: { Length: 0, Bytes: not null, Operations: [] } }];

    /// <summary>
    /// Every range as 64-bit reads, and then every write. The result lasts until this thread's next call.
    /// </summary>
    private static ReadOnlySpan<Operation> OperationsOf(in Plan plan)
    {
        var operations = _scratch ??= [];
        operations.Clear();
        foreach (var target in plan.Targets)
        {
            for (var start = target.Start; start < target.Range.End; start += 8)
            {
                operations.Add(Operation.Get(BitfieldType.Word, start * 8));
            }
        }

        foreach (var target in plan.Targets)
        {
            target.Change.AppendOperations(operations, target.Start);
        }

        return CollectionsMarshal.AsSpan(operations);
    }

    private static byte[] ReadFound(in Plan plan, Lease<long?> lease)
    {
        using var disposing = lease;
        var replies = lease.Span;
        var found = new byte[plan.FoundLength];
        var rest = found.AsSpan();
        var next = 0;
        foreach (var target in plan.Targets)
        {
            var range = rest[..target.Change.Length];
            for (var i = 0; i < range.Length; i += 8)
            {
                BitPacking.Store(range[i..], (ulong)replies[next++]!.Value);
            }

            rest = rest[range.Length..];
        }

        return found;
    }
}
