using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace BitfieldMapper;

/// <summary>
/// What makes a plan run once: a key beside its first target that keeps the outcome.
/// docs/storage-format.md specifies its name and bytes.
/// </summary>
/// <param name="Token">The caller's name for the attempt.</param>
/// <param name="Fingerprint">Identifies the request, so that a token reused for another is noticed.</param>
/// <param name="KeepFor">How long the receipt lives.</param>
/// <param name="Time">
/// The Unix millisecond that the plan was made for. Null asks for the short form, which keeps only
/// the bytes found and serves where they alone decide the result.
/// </param>
internal sealed record Receipt(string Token, byte[] Fingerprint, TimeSpan KeepFor, long? Time)
{
    private static ReadOnlySpan<byte> AppliedMark => "applied:"u8;

    private static ReadOnlySpan<byte> SettledMark => "settled"u8;

    /// <summary>
    /// False for the applied form and the settled form. Those are stored only if their plan applies,
    /// and hold nothing but a mark and any note, which stand in for the fingerprint.
    /// </summary>
    public bool KeepsOutcome { get; private init; } = true;

    /// <summary>The same request's fingerprints in builds with another layout.</summary>
    public IEnumerable<byte[]> OtherFingerprints { get; init; } = [];

    public static Receipt OfAppliedForm(string token, TimeSpan keepFor, string? note) =>
        new(token, [.. AppliedMark, .. Encoding.UTF8.GetBytes(note ?? "")], keepFor, Time: null)
        {
            KeepsOutcome = false,
        };

    /// <summary>For a plan that writes nothing, and only takes the token.</summary>
    public static Receipt OfSettledForm(string token, TimeSpan keepFor) =>
        new(token, [.. SettledMark], keepFor, Time: null) { KeepsOutcome = false };

    /// <summary>Whether a stored receipt is of the applied or the settled form.</summary>
    public static bool HoldsNoRecord(ReadOnlySpan<byte> stored) => stored.StartsWith(AppliedMark) || IsSettled(stored);

    /// <summary>
    /// What follows the outcome in the long form. A repeat may come from a build whose records have
    /// grown, so it has each one's length. The second fingerprint marks the form.
    /// </summary>
    public byte[] Ending(Target[] targets)
    {
        if (Time is not { } time)
        {
            return [];
        }

        var ending = new byte[EndingLength(targets.Length)];
        for (var i = 0; i < targets.Length; i++)
        {
            BinaryPrimitives.WriteInt32BigEndian(ending.AsSpan(i * sizeof(int)), targets[i].Change.Length);
        }

        BinaryPrimitives.WriteInt64BigEndian(ending.AsSpan(targets.Length * sizeof(int)), time);
        Fingerprint.CopyTo(ending, ending.Length - Fingerprint.Length);
        return ending;
    }

    public byte[] Encode(in Outcome outcome, Target[] targets)
    {
        if (!KeepsOutcome)
        {
            return Fingerprint;
        }

        if (Time is null)
        {
            return [.. Fingerprint, .. outcome.Found.Span];
        }

        return [.. Fingerprint, .. outcome.Reply, .. Ending(targets)];
    }

    /// <summary>The first run's outcome, or a failure if the receipt is damaged or of another request.</summary>
    public Outcome Decode(byte[] stored, in Plan plan)
    {
        if (!KeepsOutcome)
        {
            return HoldsNoRecord(stored) ? DecodeMark(stored) : OfAnother(stored, plan);
        }

        var (variant, fingerprint) = OtherFingerprints
            .Prepend(Fingerprint)
            .Index()
            .FirstOrDefault(candidate => stored.StartsWith(candidate.Item));
        if (fingerprint is null)
        {
            return OfAnother(stored, plan);
        }

        var body = stored[Fingerprint.Length..];
        if (!body.EndsWith(fingerprint))
        {
            var applied = Check.AllPass(plan.Targets[0].Change.Checks, body);
            return new(applied, body) { FirstRun = new(Time: null, variant) };
        }

        return DecodeLongForm(body, plan, variant)
            ?? Outcome.Failed(
                new BitfieldException(
                    $"The receipt for the token {UserText.Quote(Token)} of the {plan.Key} is damaged. "
                        + "This call changed nothing, but an earlier one with that token may have been applied."
                )
            );
    }

    /// <summary>A key in the cluster slot of the target's.</summary>
    /// <param name="clientPrefix">What the client puts in front of every key.</param>
    /// <param name="target">The plan's first target.</param>
    /// <param name="onCluster">Whether a key in another slot would be refused.</param>
    public StoreKey KeyBeside(in Target target, ReadOnlySpan<byte> clientPrefix, bool onCluster)
    {
        var key = target.Key;
        var whole = new byte[clientPrefix.Length + Encoding.UTF8.GetByteCount(key.Name)];
        clientPrefix.CopyTo(whole);
        Encoding.UTF8.GetBytes(key.Name, whole.AsSpan(clientPrefix.Length));
        var name = string.Create(
            CultureInfo.InvariantCulture,
            $"{key.Name}:once:{{{HashSlots.TagFor(whole)}}}:{target.Start}:{Token}"
        );
        if (!onCluster)
        {
            return new(name, key.Owner);
        }

        var slot = HashSlots.Of(whole);
        if (HashSlots.Of(clientPrefix, name) == slot)
        {
            return new(name, key.Owner);
        }

        // After "{}" or a lone "{", an added tag does not count, so the whole name must hash to the
        // slot.
        var stem = FormattableString.Invariant($"{key.Name}:once:{target.Start}:{KeyText.EncodeName(Token)}:");
        var number = HashSlots.EndingFor([.. clientPrefix, .. Encoding.UTF8.GetBytes(stem)], slot);
        return new(FormattableString.Invariant($"{stem}{number}"), key.Owner);
    }

    private static bool IsSettled(ReadOnlySpan<byte> stored) => stored.SequenceEqual(SettledMark);

    private static Outcome DecodeMark(ReadOnlySpan<byte> stored)
    {
        if (IsSettled(stored))
        {
            return new(applied: false) { FirstRun = new(Time: null, Variant: 0) };
        }

        var text = stored[AppliedMark.Length..];
        var note = text.IsEmpty ? null : Encoding.UTF8.GetString(text);
        return new(applied: true) { FirstRun = new(Time: null, Variant: 0, note) };
    }

    private Outcome OfAnother(byte[] stored, in Plan plan)
    {
        if (MigratedReceipt.ErrorFor(stored, plan.Key, Token) is { } migrated)
        {
            return Outcome.Failed(migrated);
        }

        if (IsSettled(stored))
        {
            return Outcome.Failed(BitfieldTokenException.Settled(plan.Key, Token));
        }

        var areBothExactlyOnce = KeepsOutcome && !HoldsNoRecord(stored);
        return Outcome.Failed(
            areBothExactlyOnce
                ? new BitfieldTokenException(plan.Key, Token)
                : BitfieldTokenException.UsedByOtherKindOfCall(plan.Key, Token)
        );
    }

    /// <summary>Null where the lengths do not add up.</summary>
    private Outcome? DecodeLongForm(ReadOnlySpan<byte> body, in Plan plan, int variant)
    {
        var targets = plan.Targets.Length;
        var flags = targets + 1;
        if (body.Length < flags + EndingLength(targets))
        {
            return null;
        }

        var ending = body[^EndingLength(targets)..];
        var rest = body[..^ending.Length];
        var reply = new byte[plan.FoundLength + flags];
        var to = 0;
        for (var i = 0; i < targets; i++)
        {
            var wasLength = BinaryPrimitives.ReadInt32BigEndian(ending[(i * sizeof(int))..]);
            if (wasLength < 0 || wasLength > rest.Length - flags)
            {
                return null;
            }

            var length = plan.Targets[i].Change.Length;
            rest[..Math.Min(wasLength, length)].CopyTo(reply.AsSpan(to));
            rest = rest[wasLength..];
            to += length;
        }

        rest[..flags].CopyTo(reply.AsSpan(to));
        var time = BinaryPrimitives.ReadInt64BigEndian(ending[(targets * sizeof(int))..]);
        return Outcome.FromReply(reply, 0, plan.FoundLength, targets) with { FirstRun = new(time, variant) };
    }

    private int EndingLength(int targets) => (targets * sizeof(int)) + sizeof(long) + Fingerprint.Length;
}
