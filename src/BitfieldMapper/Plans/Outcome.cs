using System.Runtime.ExceptionServices;

namespace BitfieldMapper;

/// <summary>What a receipt has kept of its plan, besides the outcome.</summary>
/// <param name="Time">The plan's Unix millisecond; null in a receipt of the short form.</param>
/// <param name="Variant">
/// Which fingerprint it has: 0 for the plan's own, or else one of the others, counted from 1.
/// </param>
/// <param name="Note">Only a receipt of the applied form keeps it.</param>
internal sealed record FirstRun(long? Time, int Variant, string? Note = null);

/// <summary>What a plan found and did. Every typed result is worked out from this.</summary>
/// <remarks>It points into the reply that it came in, because every waiting call holds one.</remarks>
internal readonly struct Outcome
{
    public const byte Yes = (byte)'1';
    public const byte No = (byte)'0';

    private readonly object? _replyOrError;
    private readonly int _start;
    private readonly int _foundLength;
    private readonly int _presenceLength;

    /// <summary>For a plan in which no change depends on presence.</summary>
    public Outcome(bool applied, byte[]? found = null)
        : this(found, 0, found?.Length ?? 0, 0, applied) { }

    private Outcome(object? replyOrError, int start, int foundLength, int presenceLength, bool applied)
    {
        _replyOrError = replyOrError;
        _start = start;
        _foundLength = foundLength;
        _presenceLength = presenceLength;
        Applied = applied;
    }

    /// <summary>False if a check refused the plan.</summary>
    public bool Applied { get; }

    /// <summary>Set where the plan had run before, and this is the outcome that it had then.</summary>
    public FirstRun? FirstRun { get; init; }

    /// <summary>The targets' ranges as they were, end to end, padded with zeros.</summary>
    public Memory<byte> Found => new((byte[]?)_replyOrError, _start, _foundLength);

    /// <summary>Set, and nothing else is, where one plan among several has failed.</summary>
    public Exception? Error => _replyOrError as Exception;

    /// <summary>
    /// The bytes found, a <see cref="Yes"/> or <see cref="No"/> for the presence of each target, and one for whether
    /// the plan applied. Presence is Yes where the change does not depend on it.
    /// </summary>
    public ReadOnlySpan<byte> Reply => new((byte[]?)_replyOrError, _start, _foundLength + _presenceLength + 1);

    public static Outcome Failed(Exception error) => new(error, 0, 0, 0, applied: false);

    public static Outcome FromReply(byte[] reply, int start, int foundLength, int targets) =>
        new(reply, start, foundLength, targets, applied: reply[start + foundLength + targets] == Yes);

    /// <summary>The bytes found, in an array that holds no other plan's.</summary>
    public byte[] KeepFound() =>
        _replyOrError is byte[] reply && reply.Length == _foundLength ? reply : Found.ToArray();

    public bool Existed(int target) => _presenceLength == 0 || Reply[_foundLength + target] == Yes;

    public Outcome OrThrow()
    {
        if (Error is { } error)
        {
            ExceptionDispatchInfo.Throw(error);
        }

        return this;
    }
}
