namespace BitfieldMapper;

/// <summary>
/// A thread-safe store in this process that gives Redis's replies and bytes: for unit tests, and
/// for running without a server.
/// </summary>
/// <param name="timeProvider">
/// The clock of expiry and of counts. By default, that of the options, or the system's.
/// </param>
/// <param name="options">
/// The key prefix and size limit. Options that concern a server have no effect here.
/// </param>
public sealed class InMemoryBitfieldStore(
    TimeProvider? timeProvider = null,
    BitfieldStoreOptions? options = null
)
    : BitfieldStore(
        new InMemoryBackend(timeProvider ?? options?.TimeProvider ?? TimeProvider.System),
        options,
        timeProvider
    );
