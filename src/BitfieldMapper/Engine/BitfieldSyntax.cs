using System.Globalization;

namespace BitfieldMapper;

/// <summary>Types, offsets and integers as Redis spells them. The generator links this file.</summary>
internal static class BitfieldSyntax
{
    /// <summary>Redis refuses offsets past this with its default proto-max-bulk-len of 512 MiB.</summary>
    public const long MaxOffset = uint.MaxValue;

    public const string TypeRule = "use i1 to i64 or u1 to u63, in lower case (Redis has no u64)";

    public const string OffsetRule = "use a bit number from 0 to 4294967295, or #n for n times the field's width";

    public static bool TryParseType(string? text, out bool signed, out int width)
    {
        signed = text is { Length: > 0 } && text[0] == 'i';
        width = 0;
        if (
            text is not { Length: 2 or 3 }
            || text[0] is not ('i' or 'u')
            || !TryParseInteger(text.Remove(0, 1), out var parsed)
            || parsed < 1
            || parsed > (signed ? 64 : 63)
        )
        {
            return false;
        }

        width = (int)parsed;
        return true;
    }

    public static bool TryParseOffset(string? text, out long number, out bool indexed)
    {
        indexed = text is { Length: > 0 } && text[0] == '#';
        return TryParseInteger(indexed ? text!.Remove(0, 1) : text, out number) && number >= 0;
    }

    public static bool TryResolveOffset(long number, bool indexed, int width, out long bit)
    {
        // Redis multiplies first and lets the product wrap; dividing cannot.
        var unit = indexed ? width : 1;
        var valid = number >= 0 && number <= MaxOffset / unit;
        bit = valid ? number * unit : 0;
        return valid;
    }

    /// <summary>Accepts only the canonical spelling: no plus sign, leading zero, space or "-0".</summary>
    public static bool TryParseInteger(string? text, out long value) =>
        long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out value)
        && value.ToString(CultureInfo.InvariantCulture) == text;

    public static long MaxValue(bool signed, int width) => (long)((1UL << (signed ? width - 1 : width)) - 1);

    public static long MinValue(bool signed, int width) => signed ? -1L << (width - 1) : 0;
}
