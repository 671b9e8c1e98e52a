using System.Buffers;
using System.Globalization;
using System.Text;

namespace BitfieldMapper;

/// <summary>Checks and displays text that came from outside the program.</summary>
internal static class UserText
{
    private const int MaxQuotedLength = 200;

    public static string Quote(string? text)
    {
        if (text is null)
        {
            return "null";
        }

        var shown = text.Length > MaxQuotedLength ? text[..MaxQuotedLength] + "..." : text;
        return $"'{Escape(shown)}'";
    }

    /// <summary>Spells out the characters that a terminal or a log would act on.</summary>
    public static string Escape(string text)
    {
        var escaped = new StringBuilder(text.Length);
        foreach (var rune in text.EnumerateRunes())
        {
            var acts =
                Rune.GetUnicodeCategory(rune)
                is UnicodeCategory.Control
                    or UnicodeCategory.Format
                    or UnicodeCategory.LineSeparator
                    or UnicodeCategory.ParagraphSeparator;
            escaped.Append(acts ? $"\\u{rune.Value:x4}" : rune.ToString());
        }

        return escaped.ToString();
    }

    /// <summary>Lone surrogates all encode to the same UTF-8 bytes, so different strings would share a key.</summary>
    public static bool IsWellFormed(ReadOnlySpan<char> text)
    {
        while (text.IndexOfAnyInRange('\uD800', '\uDFFF') is >= 0 and var at)
        {
            if (Rune.DecodeFromUtf16(text[at..], out _, out var used) != OperationStatus.Done)
            {
                return false;
            }

            text = text[(at + used)..];
        }

        return true;
    }

    public static string RequireWellFormed(string text, string parameter)
    {
        ArgumentNullException.ThrowIfNull(text, parameter);
        return IsWellFormed(text)
            ? text
            : throw new ArgumentException(
                $"{Quote(text)} has an unpaired surrogate, so it has no UTF-8 form.",
                parameter
            );
    }
}
