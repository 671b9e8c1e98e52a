using System.Globalization;
using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>Reads the type, offset and length in a [Bits], [BitsAt], [MovingTo] or [MovedFrom].</summary>
/// <remarks>A missing offset, which is reported elsewhere, counts as 0.</remarks>
internal static class PlaceParser
{
    /// <summary>Null after an error.</summary>
    public static BitSpan? Parse(Member member, AttributeData attribute, Findings findings)
    {
        var location = attribute.SourceLocation();
        var type = attribute.ConstructorArguments[0].Value as string ?? "";
        var offset = Convert.ToString(
            attribute.ConstructorArguments.Length > 1 ? attribute.ConstructorArguments[1].Value : 0,
            CultureInfo.InvariantCulture
        );
        if (!BitfieldSyntax.TryParseType(type, out var signed, out var width))
        {
            findings.Add(Rules.BadType, location, member.Name, type, BitfieldSyntax.TypeRule);
            return null;
        }

        if (
            !BitfieldSyntax.TryParseOffset(offset, out var number, out var indexed)
            || !BitfieldSyntax.TryResolveOffset(number, indexed, width, out var bit)
        )
        {
            findings.Add(Rules.BadOffset, location, member.Name, offset, BitfieldSyntax.OffsetRule);
            return null;
        }

        // A move without a Length has that of the [Bits].
        var bits = member.Bits.First();
        var length = (attribute.Named("Length") ?? bits.Named("Length")) as int?;
        var hasConverter = bits.Named("Converter") is not null;
        if (LengthProblem(member.Type, length, hasConverter) is { } problem)
        {
            findings.Add(Rules.BadLength, location, member.Name, problem);
            return null;
        }

        return new(signed, width, bit, indexed, length);
    }

    /// <summary>The bits of a member with [BitsAt], given those of one group. Null after an error.</summary>
    public static BitSpan? ParseGroup(Member member, int width, Findings findings)
    {
        var attribute = member.Places.First();
        var offset = attribute.ConstructorArguments.FirstOrDefault().Value as long? ?? 0;
        if (offset is < 0 or > uint.MaxValue)
        {
            findings.Add(
                Rules.BadOffset,
                member.Location,
                member.Name,
                offset,
                "give the number of the group's first bit"
            );
            return null;
        }

        var length = attribute.Named("Length") as int?;
        if (LengthProblem(member.Type, length, hasConverter: false) is { } problem)
        {
            findings.Add(Rules.BadLength, member.Location, member.Name, problem);
            return null;
        }

        return new(IsSigned: false, width, offset, IsIndexed: false, length);
    }

    private static string? LengthProblem(ITypeSymbol type, int? length, bool hasConverter) =>
        (type, length) switch
        {
            (IArrayTypeSymbol { IsSZArray: true }, null) when !hasConverter =>
                "is an array, so it needs Length, the fixed number of its elements",
            (not IArrayTypeSymbol { IsSZArray: true }, not null) =>
                "has Length, but is not a one-dimensional array; make it one, or remove Length",
            (_, < 1) => "has a Length below 1; give the fixed number of its elements",
            _ => null,
        };
}
