using System.Diagnostics;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace BitfieldMapper;

/// <summary>
/// A digest of what was asked, as docs/storage-format.md specifies it. Field names are not in it, so a rename keeps it.
/// </summary>
/// <param name="variant">How moving fields are written; null where there are none.</param>
internal sealed class StepFingerprint(FingerprintVariant? variant = null)
{
    private const int Length = 16;

    // Setting a hash up costs more than hashing a few lines.
    [ThreadStatic]
    private static IncrementalHash? _reusableHash;

    private readonly StringBuilder _lines = new(capacity: 96);

    private static CultureInfo Invariant => CultureInfo.InvariantCulture;

    public StepFingerprint Add(ReadOnlySpan<Step> steps)
    {
        foreach (ref readonly var step in steps)
        {
            StartLine();
            WriteLine(variant?.Rewrite(step) ?? step);
        }

        return this;
    }

    /// <summary>Says which record the steps that follow are for. The key's length keeps its text apart.</summary>
    public StepFingerprint Add(RecordAddress address)
    {
        var key = address.Key.Name;
        StartLine();
        _lines.Append(Invariant, $"RECORD {address.Start} {Encoding.UTF8.GetByteCount(key)} {key}");
        return this;
    }

    public byte[] ToBytes()
    {
        var hash = _reusableHash ??= IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
        hash.AppendData(Encoding.UTF8.GetBytes(_lines.ToString()));
        hash.GetHashAndReset(digest);
        return digest[..Length].ToArray();
    }

    private static string VerbOf(StepKind kind) =>
        kind switch
        {
            StepKind.Set => "SET",
            StepKind.Increment => "INCRBY",
            StepKind.Require => "GET",
            StepKind.Raise => "RAISE",
            StepKind.Lower => "LOWER",
            StepKind.AddFlags => "ADD",
            StepKind.RemoveFlags => "REMOVE",
            StepKind.RequireHas => "HAS",
            StepKind.RequireLacks => "LACKS",
            StepKind.RequireCount => "COUNT",
            StepKind.Spend => "SPEND",
            StepKind.Restore => "RESTORE",
            StepKind.ExpireAt => "UNTIL",
            StepKind.RequireExists => "EXISTS",
            StepKind.ExpireAfter => "EXPIRE",
            _ => throw new UnreachableException($"The step {kind} has no verb in a fingerprint."),
        };

    private void StartLine()
    {
        if (_lines.Length > 0)
        {
            _lines.Append('\n');
        }
    }

    private void WriteLine(in Step step)
    {
        if (step.Overflow != Overflow.Wrap)
        {
            _lines.Append(Invariant, $"OVERFLOW {CommandText.Policies[(int)step.Overflow]} ");
        }

        _lines.Append(VerbOf(step.Kind));
        if (step.Field is { } field)
        {
            _lines.Append(Invariant, $" {field.Type} {field.OffsetOf(step.Index)}");
        }

        if (step.Kind != StepKind.RequireExists)
        {
            _lines.Append(Invariant, $" {step.Value}");
        }

        if (step.Max != 0 || step.Kind is StepKind.Require or StepKind.RequireCount)
        {
            _lines.Append(Invariant, $" {step.Max}");
        }
    }
}
