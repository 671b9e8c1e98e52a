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
    private protected BitfieldStore(StoreBackend backend, string keyPrefix, long maxKeyBytes)
    {
        Backend = backend;
        KeyPrefix = keyPrefix;
        MaxKeyBytes = maxKeyBytes;
    }

    private protected BitfieldStore(StoreBackend backend, BitfieldStoreOptions? options)
        : this(
            backend,
            options?.KeyPrefix ?? "",
            options?.MaxKeyBytes ?? BitfieldStoreOptions.RedisMaxKeyBytes
        ) { }

    /// <summary>The text in front of every key that this store uses.</summary>
    public string KeyPrefix { get; }

    /// <inheritdoc cref="BitfieldStoreOptions.MaxKeyBytes"/>
    public long MaxKeyBytes { get; }

    internal StoreBackend Backend { get; }

    /// <summary>
    /// A view of the same data in which every key starts with <paramref name="prefix"/>, after this
    /// store's own prefix.
    /// </summary>
    public BitfieldStore WithKeyPrefix(string prefix) =>
        new View(
            Backend,
            KeyPrefix + UserText.RequireWellFormed(prefix, nameof(prefix)),
            MaxKeyBytes
        );

    /// <summary>Runs BITFIELD, or BITFIELD_RO where the command only reads.</summary>
    /// <returns>
    /// One reply for each subcommand; null where <see cref="Overflow.Fail"/> refused it.
    /// </returns>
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
        Array.ForEach(replies, reply => StoreMetrics.Observe(reply));
        return replies;
    }

    /// <summary>The key's bytes (GET), or null for a missing key.</summary>
    public async Task<byte[]?> ReadAsync(
        string key,
        CancellationToken cancellationToken = default
    ) => await Backend.ReadAsync(Resolve(key), cancellationToken).ConfigureAwait(false);

    /// <summary>Replaces the key (SET). As on the server, this clears its expiry.</summary>
    public async Task WriteAsync(
        string key,
        ReadOnlyMemory<byte> bytes,
        CancellationToken cancellationToken = default
    )
    {
        var target = Resolve(key);
        RequireRoom(key, bytes.Length, nameof(bytes));
        await Backend.WriteAsync(target, bytes, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Deletes the key, and returns whether it existed.</summary>
    public async Task<bool> DeleteAsync(
        string key,
        CancellationToken cancellationToken = default
    ) => await Backend.DeleteAsync(Resolve(key), cancellationToken).ConfigureAwait(false);

    /// <summary>
    /// Deletes the key after a positive time, or never if that is null. Returns whether the key
    /// exists.
    /// </summary>
    public async Task<bool> ExpireAsync(
        string key,
        TimeSpan? timeToLive,
        CancellationToken cancellationToken = default
    ) =>
        await Backend
            .ExpireAsync(Resolve(key), Expiry.Checked(timeToLive), cancellationToken)
            .ConfigureAwait(false);

    /// <summary>The time until the key expires; null if it is missing or has no expiry.</summary>
    public async Task<TimeSpan?> TimeToLiveAsync(
        string key,
        CancellationToken cancellationToken = default
    ) => await Backend.TimeToLiveAsync(Resolve(key), cancellationToken).ConfigureAwait(false);

    /// <summary>
    /// Runs a few overflow probes on a scratch key, and compares the results with the local
    /// engine's. Call it at start-up.
    /// </summary>
    /// <exception cref="BitfieldServerException">
    /// The server's BITFIELD is not Redis's. The message lists the differences.
    /// </exception>
    public Task VerifyServerAsync(CancellationToken cancellationToken = default) =>
        ServerCheck.RunAsync(this, cancellationToken);

    internal BitfieldStore OnPrimary() => new View(Backend.Primary, KeyPrefix, MaxKeyBytes);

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

    private sealed class View(StoreBackend backend, string keyPrefix, long maxKeyBytes)
        : BitfieldStore(backend, keyPrefix, maxKeyBytes);
}
