namespace BitfieldMapper;

/// <summary>Why a server did not run a command, as far as the library acts on it.</summary>
internal enum Refusal
{
    Other,

    /// <summary>Scripts as a whole are not allowed.</summary>
    NoScripts,

    /// <summary>An ACL or a proxy does not allow the command.</summary>
    Forbidden,

    /// <summary>The command's keys are in different slots or shards.</summary>
    KeysApart,

    /// <summary>The keys' slot is moving, and they are not all on one node.</summary>
    SlotMoving,

    /// <summary>A node sent the command on, and the client could not follow.</summary>
    Redirected,

    /// <summary>The server is loading, failing over or busy, or cannot save for now.</summary>
    Unavailable,

    /// <summary>The server is at its maxmemory limit.</summary>
    OutOfMemory,

    /// <summary>A coalesced call timed out while it waited for earlier ones.</summary>
    NotSent,
}
