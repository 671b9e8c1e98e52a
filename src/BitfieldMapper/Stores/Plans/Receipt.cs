using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace BitfieldMapper;

/// <summary>
/// What makes a plan run once: a key beside its first target that keeps the outcome.
/// docs/storage-format.md specifies its name and bytes.
/// </summary>
/// <param name="Token">The caller's name for the attempt.</param>
/// <param name="Fingerprint">
/// Identifies the request, so that a token reused for another is noticed.
/// </param>
/// <param name="KeepFor">How long the receipt lives.</param>
/// <param name="Time">
/// The Unix millisecond that the plan was made for. Null asks for the short form, which keeps only
/// the bytes found and serves where they alone decide the result.
/// </param>
internal sealed record Receipt(string Token, byte[] Fingerprint, TimeSpan KeepFor, long? Time)
{
    /// <summary>
    /// What follows the outcome in the long form. The second fingerprint marks that form.
    /// </summary>
    public byte[] Ending()
    {
        if (Time is not { } time)
        {
            return [];
        }

        var ending = new byte[sizeof(long) + Fingerprint.Length];
        BinaryPrimitives.WriteInt64BigEndian(ending, time);
        Fingerprint.CopyTo(ending, sizeof(long));
        return ending;
    }

    public byte[] Encode(in Outcome outcome)
    {
        if (Time is null)
        {
            return [.. Fingerprint, .. outcome.Found.Span];
        }

        return [.. Fingerprint, .. outcome.Reply, .. Ending()];
    }

    /// <summary>
    /// The first run's outcome and time. In the short form the time is null, and the outcome holds
    /// only the bytes found.
    /// </summary>
    /// <exception cref="BitfieldTokenException">It is the receipt of another request.</exception>
    public (Outcome Outcome, long? Time) Decode(Memory<byte> stored, in Plan plan)
    {
        if (!stored.Span.StartsWith(Fingerprint))
        {
            throw new BitfieldTokenException(plan.Key, Token);
        }

        var body = stored[Fingerprint.Length..].ToArray();
        if (!body.EndsWith(Fingerprint))
        {
            return (new(applied: true, body), null);
        }

        var ending = body.Length - Fingerprint.Length - sizeof(long);
        var time = BinaryPrimitives.ReadInt64BigEndian(body.AsSpan(ending));
        var targets = plan.Targets.Length;
        return (Outcome.FromReply(body, 0, foundLength: ending - targets - 1, targets), time);
    }

    /// <summary>A key in the cluster slot of the target's.</summary>
    /// <param name="clientPrefix">What the client puts in front of every key.</param>
    /// <param name="target">The plan's first target.</param>
    /// <param name="onCluster">Whether a key in another slot would be refused.</param>
    public StoreKey KeyBeside(in Target target, ReadOnlySpan<byte> clientPrefix, bool onCluster)
    {
        var key = target.Key;
        byte[] whole = [.. clientPrefix, .. Encoding.UTF8.GetBytes(key.Name)];
        var name = string.Create(
            CultureInfo.InvariantCulture,
            $"{key.Name}:once:{{{HashSlots.TagFor(whole)}}}:{target.Start}:{Token}"
        );
        var slot = HashSlots.Of(whole);
        if (!onCluster || HashSlots.Of([.. clientPrefix, .. Encoding.UTF8.GetBytes(name)]) == slot)
        {
            return new(name, key.Owner);
        }

        // After "{}" or a lone "{", an added tag does not count, so the whole name must hash to the
        // slot.
        var stem = FormattableString.Invariant(
            $"{key.Name}:once:{target.Start}:{KeyText.EncodeName(Token)}:"
        );
        var number = HashSlots.EndingFor([.. clientPrefix, .. Encoding.UTF8.GetBytes(stem)], slot);
        return new(FormattableString.Invariant($"{stem}{number}"), key.Owner);
    }
}
