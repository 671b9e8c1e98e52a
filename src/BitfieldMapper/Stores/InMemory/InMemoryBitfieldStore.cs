namespace BitfieldMapper;

/// <summary>
/// A thread-safe store in this process that gives Redis's replies and bytes: for unit tests, and
/// for running without a server.
/// </summary>
/// <param name="timeProvider">The clock by which keys expire; the system's by default.</param>
/// <param name="options">
/// The key prefix and size limit. Options that concern a server have no effect here.
/// </param>
public sealed class InMemoryBitfieldStore(
    TimeProvider? timeProvider = null,
    BitfieldStoreOptions? options = null
) : BitfieldStore(new InMemoryBackend(timeProvider ?? TimeProvider.System), options, timeProvider);
