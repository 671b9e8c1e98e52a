namespace BitfieldMapper;

/// <summary>How an <see cref="InMemoryBitfieldStore"/> can be made to fail, as Redis can.</summary>
public enum InMemoryFault
{
    /// <summary>The write is not applied, and throws <see cref="BitfieldConnectionException"/>.</summary>
    TimeoutBeforeWrite,

    /// <summary>The write is applied, and throws the same exception.</summary>
    TimeoutAfterWrite,

    /// <summary>The write is not applied, and throws <see cref="BitfieldServerException"/>.</summary>
    ServerRefusal,
}
