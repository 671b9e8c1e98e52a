using System.Runtime.CompilerServices;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>The store's primitives as Redis commands.</summary>
internal sealed partial class RedisBackend : StoreBackend
{
    // WithRetry must resend no write. An increment would apply twice, and a set could erase what
    // came between.
    private const CommandFlags WriteFlags =
        CommandFlags.CommandRetryNever | CommandFlags.DemandMaster;

    private readonly IDatabaseAsync _database;
    private readonly CommandFlags _readFlags;
    private readonly Coalescer? _coalescer;
    private readonly long _maxKeyBytes;

    private RedisBackend(
        IDatabaseAsync database,
        Coalescer? coalescer = null,
        long maxKeyBytes = 0,
        bool readFromReplicas = false
    )
    {
        _database = database;
        _coalescer = coalescer;
        _maxKeyBytes = maxKeyBytes;
        _readFlags =
            CommandFlags.CommandRetryReadOnly
            | (readFromReplicas ? CommandFlags.PreferReplica : CommandFlags.DemandMaster);
        Primary = readFromReplicas ? new RedisBackend(database, coalescer, maxKeyBytes) : this;
    }

    public override StoreBackend Primary { get; }

    public override bool Coalesces => _coalescer is not null;

    internal int BusyKeys => _coalescer?.BusyKeys ?? 0;

    // The coalescer has counted the operations behind such a backend's commands.
    private bool SendsForCoalescer { get; init; }

    public static RedisBackend Create(IDatabaseAsync database, BitfieldStoreOptions options)
    {
        ArgumentNullException.ThrowIfNull(database);
        if (database is IBatch or ITransactionAsync)
        {
            throw new ArgumentException(
                "An IBatch or ITransaction holds commands back, so every call would hang. Pass the database itself.",
                nameof(database)
            );
        }

        return new(
            database,
            options.Coalesce ? new(new RedisBackend(database) { SendsForCoalescer = true }) : null,
            options.MaxKeyBytes,
            options.ReadFromReplicas
        );
    }

    public override ValueTask<long?> ExecuteAsync(
        StoreKey key,
        Operation operation,
        CancellationToken cancellationToken
    ) =>
        CoalescerFor(operation.Writes, 1, operation.EndByte) is { } coalescer
            ? coalescer.ExecuteAsync(key, operation, cancellationToken)
        : key.FullLength > 0 && operation.Writes
            ? FirstAsync(SendBitfieldAsync(key, [operation], cancellationToken))
        : SendAsync(
            key,
            (
                Operation: RedisOperations.Convert(operation),
                Flags: operation.Writes ? WriteFlags : _readFlags
            ),
            static (database, name, call) =>
                database.StringBitFieldAsync(name, call.Operation, call.Flags),
            cancellationToken
        );

    public override ValueTask<long?[]> ExecuteAsync(
        StoreKey key,
        Operation[] operations,
        CancellationToken cancellationToken
    ) =>
        Coalesces
        && CoalescerFor(
            Operation.WrittenLength(operations) > 0,
            operations.Length,
            operations.Max(operation => operation.EndByte)
        )
            is { } coalescer
            ? coalescer.ExecuteAsync(key, operations, cancellationToken)
            : SendBitfieldAsync(key, operations, cancellationToken);

    public override ValueTask<byte[]> ChangeAsync(
        StoreKey key,
        Change change,
        CancellationToken cancellationToken
    ) =>
        CoalescerFor(needsPrimary: true, PlanBuilder.CostOf(change), change.Window.End)
            ?.ChangeAsync(key, change, cancellationToken)
        ?? base.ChangeAsync(key, change, cancellationToken);

    public override ValueTask<byte[]> RunAsync(
        StoreKey key,
        Plan plan,
        CancellationToken cancellationToken
    ) =>
        plan.IsGuarded
            ? RunScriptAsync(key, plan, cancellationToken)
            : RunBitfieldAsync(key, plan, cancellationToken);

    // The receipt makes this the one write that WithRetry may resend.
    public override async ValueTask<byte[]> ChangeOnceAsync(
        StoreKey key,
        Change change,
        OnceToken token,
        CancellationToken cancellationToken
    )
    {
        const CommandFlags flags =
            CommandFlags.CommandRetryWriteChecked | CommandFlags.DemandMaster;
        var prefix = await ClientPrefixAsync(key, cancellationToken).ConfigureAwait(false);
        var arguments = PlanArguments.For(
            key,
            Plan.For(change),
            token.Fingerprint,
            (long)token.KeepFor.TotalMilliseconds
        );
        RedisKey[] keys = [key.Name, token.ReceiptKey(prefix, key, change).Name];
        return (byte[])
            (
                await EvaluateAsync(key, Script.Plan, keys, arguments, flags, cancellationToken)
                    .ConfigureAwait(false)
            )!;
    }

    public override async ValueTask<byte[]?> ReadAsync(
        StoreKey key,
        CancellationToken cancellationToken
    ) =>
        await SendAsync(
                key,
                _readFlags,
                static (database, name, flags) => database.StringGetAsync(name, flags),
                cancellationToken
            )
            .ConfigureAwait(false);

    public override ValueTask<byte[]> ReadRangeAsync(
        StoreKey key,
        ByteRange range,
        CancellationToken cancellationToken
    ) =>
        CoalescerFor(needsPrimary: false, range.Length / 8, range.End)
            ?.ReadRangeAsync(key, range, cancellationToken)
        ?? SendGetRangeAsync(key, range, cancellationToken);

    public override async ValueTask WriteAsync(
        StoreKey key,
        ReadOnlyMemory<byte> bytes,
        CancellationToken cancellationToken
    ) =>
        await SendAsync(
                key,
                database => database.StringSetAsync(key.Name, bytes, flags: WriteFlags),
                cancellationToken
            )
            .ConfigureAwait(false);

    // With GET, SET NX refuses a key of another type instead of just reporting that it exists.
    public override async ValueTask<bool> TryCreateAsync(
        StoreKey key,
        ReadOnlyMemory<byte> bytes,
        TimeSpan? timeToLive,
        CancellationToken cancellationToken
    ) =>
        !await FoundAsync(
                key,
                database =>
                    database.StringSetAndGetAsync(
                        key.Name,
                        bytes,
                        timeToLive,
                        When.NotExists,
                        WriteFlags
                    ),
                cancellationToken
            )
            .ConfigureAwait(false);

    public override async ValueTask<bool> TryReplaceAsync(
        StoreKey key,
        byte[] expected,
        byte[] bytes,
        CancellationToken cancellationToken
    ) =>
        (bool)
            await EvaluateAsync(
                    key,
                    Script.Replace,
                    [key.Name],
                    [expected, bytes],
                    WriteFlags,
                    cancellationToken
                )
                .ConfigureAwait(false);

    public override async ValueTask<bool> TryReplaceRangeAsync(
        StoreKey key,
        long start,
        byte[] expected,
        byte[] bytes,
        CancellationToken cancellationToken
    )
    {
        RedisValue[] values =
        [
            expected,
            bytes,
            start,
            start + expected.Length - 1,
            key.Reservation.Offset,
        ];
        return (bool)
            await EvaluateAsync(
                    key,
                    Script.ReplaceRange,
                    [key.Name],
                    values,
                    WriteFlags,
                    cancellationToken
                )
                .ConfigureAwait(false);
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    public override async ValueTask WriteRangeAsync(
        StoreKey key,
        long start,
        ReadOnlyMemory<byte> bytes,
        CancellationToken cancellationToken
    ) =>
        await SendAsync(
                key,
                (Start: start, Bytes: bytes),
                static (database, name, call) =>
                    database.StringSetRangeAsync(name, call.Start, call.Bytes, WriteFlags),
                cancellationToken
            )
            .ConfigureAwait(false);

    public override ValueTask<bool> DeleteAsync(
        StoreKey key,
        CancellationToken cancellationToken
    ) =>
        SendAsync(
            key,
            database => database.KeyDeleteAsync(key.Name, WriteFlags),
            cancellationToken
        );

    // PERSIST also answers 0 for a key that exists and has no expiry.
    public override async ValueTask<bool> ExpireAsync(
        StoreKey key,
        TimeSpan? timeToLive,
        CancellationToken cancellationToken
    ) =>
        await SendAsync(
                key,
                database => database.KeyExpireAsync(key.Name, timeToLive, WriteFlags),
                cancellationToken
            )
            .ConfigureAwait(false)
        || (
            timeToLive is null
            && await SendAsync(
                    key,
                    database => database.KeyExistsAsync(key.Name),
                    cancellationToken
                )
                .ConfigureAwait(false)
        );

    public override ValueTask<TimeSpan?> TimeToLiveAsync(
        StoreKey key,
        CancellationToken cancellationToken
    ) =>
        SendAsync(
            key,
            database => database.KeyTimeToLiveAsync(key.Name, _readFlags),
            cancellationToken
        );

    public override ValueTask<bool> DeleteStringAsync(
        StoreKey key,
        CancellationToken cancellationToken
    ) =>
        FoundAsync(
            key,
            database => database.StringGetDeleteAsync(key.Name, WriteFlags),
            cancellationToken
        );

    public override ValueTask<bool> ExpireStringAsync(
        StoreKey key,
        TimeSpan? timeToLive,
        CancellationToken cancellationToken
    ) =>
        FoundAsync(
            key,
            database => database.StringGetSetExpiryAsync(key.Name, timeToLive, WriteFlags),
            cancellationToken
        );

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private static async ValueTask<long?> FirstAsync(ValueTask<long?[]> replies) =>
        (await replies.ConfigureAwait(false))[0];

    private async ValueTask<bool> FoundAsync(
        StoreKey key,
        Func<IDatabaseAsync, Task<RedisValue>> get,
        CancellationToken cancellationToken
    ) => !(await SendAsync(key, get, cancellationToken).ConfigureAwait(false)).IsNull;

    // A call shares a command only if it is small, is bound for the primary, and has no offset that
    // the server could reject for everyone.
    private Coalescer? CoalescerFor(bool needsPrimary, int cost, long endByte) =>
        _coalescer is not null
        && (needsPrimary || Primary == this)
        && cost <= PlanBuilder.MaxCost / 8
        && endByte <= _maxKeyBytes
            ? _coalescer
            : null;

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<byte[]> SendGetRangeAsync(
        StoreKey key,
        ByteRange range,
        CancellationToken cancellationToken
    )
    {
        var reply = await SendAsync(
                key,
                (Range: range, Flags: _readFlags),
                static (database, name, call) =>
                    database.StringGetRangeAsync(
                        name,
                        call.Range.Start,
                        call.Range.End - 1,
                        call.Flags
                    ),
                cancellationToken
            )
            .ConfigureAwait(false);
        return BitPacking.Resize(reply, range.Length);
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<long?[]> SendBitfieldAsync(
        StoreKey key,
        Operation[] operations,
        CancellationToken cancellationToken
    )
    {
        var writes = Operation.WrittenLength(operations) > 0;
        using var replies = await SendBitfieldAsync(
                key,
                RedisOperations.Convert(key, operations, writes),
                writes ? WriteFlags : _readFlags,
                cancellationToken
            )
            .ConfigureAwait(false);
        return replies.Span[..operations.Length].ToArray();
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<byte[]> RunBitfieldAsync(
        StoreKey key,
        Plan plan,
        CancellationToken cancellationToken
    )
    {
        // Even a plan that only reads goes to the primary: it is an update, or stands in order with
        // writes.
        var flags = plan.Writes
            ? WriteFlags
            : CommandFlags.CommandRetryReadOnly | CommandFlags.DemandMaster;
        using var replies = await SendBitfieldAsync(
                key,
                RedisOperations.Convert(key, plan),
                flags,
                cancellationToken
            )
            .ConfigureAwait(false);
        return RedisOperations.ReadSnapshot(plan, replies.Span);
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<byte[]> RunScriptAsync(
        StoreKey key,
        Plan plan,
        CancellationToken cancellationToken
    ) =>
        (byte[])
            (
                await EvaluateAsync(
                        key,
                        Script.Plan,
                        [key.Name],
                        PlanArguments.For(key, plan),
                        WriteFlags,
                        cancellationToken
                    )
                    .ConfigureAwait(false)
            )!;

    private ValueTask<Lease<long?>> SendBitfieldAsync(
        StoreKey key,
        BitFieldOperation[] operations,
        CommandFlags flags,
        CancellationToken cancellationToken
    ) =>
        SendAsync(
            key,
            (operations, flags),
            static (database, name, call) =>
                database.StringBitFieldAsync(name, call.operations, call.flags),
            cancellationToken
        );
}
