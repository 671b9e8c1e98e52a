namespace BitfieldMapper;

/// <summary>
/// A thread-safe store in this process that gives Redis's replies and bytes: for unit tests, and
/// for running without a server.
/// </summary>
public sealed class InMemoryBitfieldStore : BitfieldStore
{
    private readonly Keyspace _keyspace;

    /// <summary>Makes an empty store.</summary>
    /// <param name="timeProvider">
    /// The clock of expiry and of counts. By default, that of the options, or the system's.
    /// </param>
    /// <param name="options">The key prefix and size limit. Options that concern a server have no effect here.</param>
    public InMemoryBitfieldStore(TimeProvider? timeProvider = null, BitfieldStoreOptions? options = null)
        : this(new InMemoryBackend(timeProvider ?? options?.TimeProvider ?? TimeProvider.System), timeProvider, options)
    { }

    private InMemoryBitfieldStore(InMemoryBackend backend, TimeProvider? timeProvider, BitfieldStoreOptions? options)
        : base(backend, options, timeProvider) => _keyspace = backend.Keyspace;

    /// <summary>
    /// Makes one later write fail, to test what your code does then. Call it again to plan more failures.
    /// </summary>
    /// <param name="fault">How it fails.</param>
    /// <param name="skip">
    /// How many writes come first. An update, a transaction or a delete is one write, even if it is refused.
    /// </param>
    /// <exception cref="ArgumentException">That write is planned to fail already.</exception>
    public void FailNextWrite(InMemoryFault fault, int skip = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(skip);
        if (!Enum.IsDefined(fault))
        {
            throw new ArgumentOutOfRangeException(nameof(fault));
        }

        _keyspace.PlanFault(fault, skip);
    }
}
