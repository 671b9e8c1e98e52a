using System.Diagnostics;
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
        var place = step.Field is { } field
            ? Text($"{field.Type} {field.OffsetOf(step.Index)}")
            : "";
        var policy =
            step.Overflow == Overflow.Wrap
                ? ""
                : $"OVERFLOW {CommandText.Policies[(int)step.Overflow]} ";
        return step.Kind switch
        {
            StepKind.Require => Text($"GET {place} {step.Value} {step.Max}"),
            StepKind.RequireCount => Text($"COUNT {place} {step.Value} {step.Max}"),
            StepKind.RequireExists => "EXISTS",
            StepKind.ExpireAfter => Text($"EXPIRE {step.Value}"),
            _ => Text($"{policy}{VerbOf(step.Kind)} {place} {step.Value}"),
        };
    }

    private static string VerbOf(StepKind kind) =>
        kind switch
        {
            StepKind.Set => "SET",
            StepKind.Increment => "INCRBY",
            StepKind.Raise => "RAISE",
            StepKind.Lower => "LOWER",
            StepKind.AddFlags => "ADD",
            StepKind.RemoveFlags => "REMOVE",
            StepKind.RequireHas => "HAS",
            StepKind.RequireLacks => "LACKS",
            StepKind.Spend => "SPEND",
            StepKind.Restore => "RESTORE",
            _ => throw new UnreachableException(),
        };

    private static string Text(FormattableString text) => FormattableString.Invariant(text);
}
