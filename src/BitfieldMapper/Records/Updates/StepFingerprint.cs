using System.Security.Cryptography;
using System.Text;

namespace BitfieldMapper;

/// <summary>
/// A digest of what was asked, as docs/storage-format.md specifies it. Field names are no part of
/// it, so a rename keeps it.
/// </summary>
internal sealed class StepFingerprint
{
    private const int Length = 16;

    private readonly List<string> _lines = [];

    public StepFingerprint Add(ReadOnlySpan<Step> steps)
    {
        foreach (var step in steps)
        {
            _lines.Add(Line(step));
        }

        return this;
    }

    /// <summary>
    /// Says which record the steps that follow are for. The key's length keeps its text apart.
    /// </summary>
    public StepFingerprint Add(RecordAddress address)
    {
        var key = address.Key.Name;
        _lines.Add(
            FormattableString.Invariant(
                $"RECORD {address.Start} {Encoding.UTF8.GetByteCount(key)} {key}"
            )
        );
        return this;
    }

    public byte[] ToBytes() =>
        SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', _lines)))[..Length];

    private static string Line(Step step)
    {
        var place = FormattableString.Invariant(
            $"{step.Field.Type} {step.Field.OffsetOf(step.Index)}"
        );
        var policy =
            step.Overflow == Overflow.Wrap
                ? ""
                : $"OVERFLOW {CommandText.Policies[(int)step.Overflow]} ";
        return step.Kind switch
        {
            StepKind.Set => FormattableString.Invariant($"SET {place} {step.Value}"),
            StepKind.Increment => FormattableString.Invariant(
                $"{policy}INCRBY {place} {step.Value}"
            ),
            _ => FormattableString.Invariant($"GET {place} {step.Value} {step.Max}"),
        };
    }
}
