using System.Runtime.ExceptionServices;

namespace BitfieldMapper;

/// <summary>What a plan found and did. Every typed result is worked out from this.</summary>
/// <param name="Applied">False if a check refused the plan.</param>
/// <param name="Found">The targets' ranges as they were, end to end, padded with zeros.</param>
/// <param name="Presence">
/// A <see cref="Yes"/> or <see cref="No"/> for each target whose change depends on presence. It may
/// be empty where none does.
/// </param>
internal readonly record struct Outcome(
    bool Applied,
    Memory<byte> Found,
    ReadOnlyMemory<byte> Presence = default
)
{
    public const byte Yes = (byte)'1';
    public const byte No = (byte)'0';

    /// <summary>Set, and nothing else is, where one plan among several has failed.</summary>
    public Exception? Error { get; private init; }

    public static Outcome Failed(Exception error) => new() { Error = error };

    /// <summary>
    /// The length of a plan's reply: the bytes found, the presence, and whether it applied.
    /// </summary>
    public static int ReplyLength(in Plan plan) => plan.FoundLength + plan.Targets.Length + 1;

    public static Outcome FromReply(Memory<byte> reply, int targets) =>
        new(reply.Span[^1] == Yes, reply[..^(targets + 1)], reply[^(targets + 1)..^1]);

    public bool Existed(int target) => Presence.IsEmpty || Presence.Span[target] == Yes;

    public Outcome OrThrow()
    {
        if (Error is not null)
        {
            ExceptionDispatchInfo.Throw(Error);
        }

        return this;
    }
}
