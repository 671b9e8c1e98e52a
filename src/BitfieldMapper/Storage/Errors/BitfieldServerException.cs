namespace BitfieldMapper;

/// <summary>
/// The server refused a command, which was therefore not applied, or it does not behave as Redis
/// does. It is also thrown for a coalesced call that timed out before it was sent.
/// </summary>
public sealed class BitfieldServerException : BitfieldException
{
    internal BitfieldServerException(string message, Exception? innerException = null, Refusal refusal = Refusal.Other)
        : base(message, innerException) => Refusal = refusal;

    internal Refusal Refusal { get; }

    /// <summary>Whether the same call may succeed once a cluster has settled.</summary>
    internal bool WaitsForCluster => Refusal is Refusal.SlotMoving or Refusal.Redirected;

    /// <summary>Whether the same call may succeed after a restart or a failover.</summary>
    internal bool IsTransient => WaitsForCluster || Refusal is Refusal.Unavailable or Refusal.NotSent;

    /// <summary>Whether a script met it at one of a plan's targets, and so after it had found no receipt.</summary>
    internal bool IsOfTarget { get; set; }

    /// <summary>Whether a script met it at a target's journal.</summary>
    internal bool IsOfJournal { get; set; }
}
