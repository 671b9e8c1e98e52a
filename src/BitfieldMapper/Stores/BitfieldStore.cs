namespace BitfieldMapper;

/// <summary>
/// Where bits live: a <see cref="RedisBitfieldStore"/> or an <see cref="InMemoryBitfieldStore"/>.
/// Thread-safe. Its own methods work on raw keys and keep every quirk of the server.
/// </summary>
/// <remarks>
/// A token cancelled before a call is sent stops the call. After that it only ends the wait, and
/// the write may still apply.
/// </remarks>
public abstract partial class BitfieldStore
{
    private readonly TimeSpan _retryLimit;

    private protected BitfieldStore(StoreBackend backend, BitfieldStoreOptions? options, TimeProvider? time)
    {
        options ??= new();
        Backend = backend;
        KeyPrefix = options.KeyPrefix;
        MaxKeyBytes = options.MaxKeyBytes;
        _retryLimit = options.RetryLimit;
        Timers = options.Timers;
        Time = time ?? options.TimeProvider ?? TimeProvider.System;
    }

    private BitfieldStore(BitfieldStore viewed, string keyPrefix)
    {
        Backend = viewed.Backend;
        KeyPrefix = keyPrefix;
        MaxKeyBytes = viewed.MaxKeyBytes;
        _retryLimit = viewed._retryLimit;
        Timers = viewed.Timers;
        Time = viewed.Time;
    }

    /// <summary>The text in front of every key that this store uses.</summary>
    public string KeyPrefix { get; }

    /// <inheritdoc cref="BitfieldStoreOptions.MaxKeyBytes"/>
    public long MaxKeyBytes { get; }

    internal StoreBackend Backend { get; }

    internal TimeProvider Time { get; }

    /// <summary>The key of its journal's stream on one server.</summary>
    internal string Journal => field ??= JournalKeys.JournalOf(KeyPrefix);

    internal long Now => ToStoredTime(Time.GetUtcNow());

    /// <inheritdoc cref="BitfieldStoreOptions.Timers"/>
    internal TimeProvider Timers { get; }

    /// <summary>
    /// A view of the same data in which every key starts with <paramref name="prefix"/>, after this
    /// store's own prefix.
    /// </summary>
    public BitfieldStore WithKeyPrefix(string prefix) =>
        new View(this, KeyPrefix + UserText.RequireWellFormed(prefix, nameof(prefix)));

    /// <summary>Runs BITFIELD, or BITFIELD_RO where the command only reads.</summary>
    /// <returns>One reply for each subcommand; null where <see cref="Overflow.Fail"/> refused it.</returns>
    public async Task<long?[]> ExecuteAsync(
        string key,
        BitfieldCommand command,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(command);
        var target = Resolve(key);
        RequireRoom(key, Operation.WrittenLength(command.Operations), nameof(command));
        var replies =
            command.Count == 0
                ? []
                : await Backend
                    .ExecuteAsync(target, command.Operations.ToArray(), cancellationToken)
                    .ConfigureAwait(false);
        Array.ForEach(replies, reply => StoreMetrics.Observe(record: null, reply));
        return replies;
    }

    /// <summary>The key's bytes (GET), or null for a missing key.</summary>
    public async Task<byte[]?> ReadAsync(string key, CancellationToken cancellationToken = default) =>
        await Backend.ReadAsync(Resolve(key), range: null, cancellationToken).ConfigureAwait(false);

    /// <summary>Replaces the key (SET). As on the server, this clears its expiry.</summary>
    public async Task WriteAsync(string key, ReadOnlyMemory<byte> bytes, CancellationToken cancellationToken = default)
    {
        var target = Resolve(key);
        RequireRoom(key, bytes.Length, nameof(bytes));
        // The command may be sent after a cancelled caller has gone on to reuse its buffer.
        await Backend.SendAsync(new WriteKey(target, bytes.ToArray()), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Deletes the key, and returns whether it existed.</summary>
    public async Task<bool> DeleteAsync(string key, CancellationToken cancellationToken = default) =>
        await Backend.SendAsync(new DeleteKey(Resolve(key)), cancellationToken).ConfigureAwait(false);

    /// <summary>
    /// Deletes the key after a positive time, or never if that is null. Returns whether the key exists.
    /// </summary>
    public async Task<bool> ExpireAsync(
        string key,
        TimeSpan? timeToLive,
        CancellationToken cancellationToken = default
    ) =>
        await Backend
            .SendAsync(new ExpireKey(Resolve(key), Expiry.Checked(timeToLive), OnlyString: false), cancellationToken)
            .ConfigureAwait(false);

    /// <summary>The time until the key expires; null if it is missing or has no expiry.</summary>
    public async Task<TimeSpan?> TimeToLiveAsync(string key, CancellationToken cancellationToken = default) =>
        await Backend.SendAsync(new ReadTimeToLive(Resolve(key)), cancellationToken).ConfigureAwait(false);

    /// <summary>
    /// Runs a few overflow probes and each kind of script on a scratch key, and compares the results with the local
    /// engine's. It passes over scripts that are not allowed. Call it at start-up.
    /// </summary>
    /// <exception cref="BitfieldServerException">
    /// The server does not behave as Redis does. The message lists the differences.
    /// </exception>
    public Task VerifyServerAsync(CancellationToken cancellationToken = default) =>
        ServerCheck.RunAsync(this, cancellationToken);

    /// <summary>The Unix millisecond. Fields hold none before 1970.</summary>
    internal static long ToStoredTime(DateTimeOffset time) => Math.Max(0, time.ToUnixTimeMilliseconds());

    /// <summary>A sentence for each of the store's scripts that its server gets wrong.</summary>
    internal virtual Task<List<string>> CheckScriptsAsync(StoreKey scratch, CancellationToken cancellationToken) =>
        Task.FromResult<List<string>>([]);

    /// <inheritdoc cref="Backoff.RetryAsync{T}(Func{ValueTask{T}}, CancellationToken)"/>
    internal ValueTask<T> RetryAsync<T>(Func<ValueTask<T>> call, CancellationToken cancellationToken) =>
        new Backoff(Timers, _retryLimit).RetryAsync(call, cancellationToken);

    internal void RequireRoom(string key, long length, string parameter)
    {
        if (length > MaxKeyBytes)
        {
            throw new ArgumentOutOfRangeException(
                parameter,
                $"{UserText.Quote(key)} would take {length} bytes, and the store's MaxKeyBytes is {MaxKeyBytes}."
            );
        }
    }

    internal StoreKey Resolve(string key, string parameter = "key")
    {
        ArgumentException.ThrowIfNullOrEmpty(key, parameter);
        return new(KeyPrefix + UserText.RequireWellFormed(key, parameter));
    }

    private sealed class View(BitfieldStore viewed, string keyPrefix) : BitfieldStore(viewed, keyPrefix)
    {
        private readonly BitfieldStore _viewed = viewed;

        internal override Task<List<string>> CheckScriptsAsync(StoreKey scratch, CancellationToken cancellationToken) =>
            _viewed.CheckScriptsAsync(scratch, cancellationToken);
    }
}
