using System.Globalization;
using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>Reads one member's [Bits].</summary>
internal static class FieldParser
{
    /// <summary>Null after an error.</summary>
    public static FieldModel? Parse(
        Member member,
        string recordOverflow,
        bool isPacked,
        Compilation compilation,
        Findings findings
    )
    {
        var attribute = member.Bits.First();
        if (!attribute.IsBound())
        {
            findings.Abandon();
            return null;
        }

        if (MemberChecks.Obstacle(member, compilation) is { } obstacle)
        {
            findings.Add(Rules.UnusableMember, member.Location, member.Name, obstacle);
            return null;
        }

        var overflow = attribute.Overflow(
            member.Name,
            member.Location ?? findings.RecordAttribute,
            findings
        ) ?? recordOverflow;
        if (ParseBits(member, attribute, findings) is not { } bits)
        {
            return null;
        }

        if (MemberKinds.Of(new(member, bits, compilation, findings)) is not { } kind)
        {
            return null;
        }

        var isPublic = member.Symbol.DeclaredAccessibility == Accessibility.Public;
        var accessibility = isPublic ? "public" : "internal";
        var field = new FieldModel(member.Name, member.Name, accessibility, bits, kind, overflow);
        var rulesParser = new FieldRulesParser(member, field, isPacked, findings);
        if (rulesParser.Parse() is not { } rules)
        {
            return null;
        }

        field = field with { Rules = rules };
        DefaultValueCheck.Report(member, field, rulesParser, compilation, findings);
        return field;
    }

    private static BitSpan? ParseBits(Member member, AttributeData attribute, Findings findings)
    {
        var type = attribute.ConstructorArguments[0].Value as string ?? "";
        var offset = Convert.ToString(
            attribute.ConstructorArguments[1].Value,
            CultureInfo.InvariantCulture
        );
        if (!BitfieldSyntax.TryParseType(type, out var signed, out var width))
        {
            findings.Add(
                Rules.BadType,
                member.Location,
                member.Name,
                type,
                BitfieldSyntax.TypeRule
            );
            return null;
        }

        if (
            !BitfieldSyntax.TryParseOffset(offset, out var number, out var indexed)
            || !BitfieldSyntax.TryResolveOffset(number, indexed, width, out var bit)
        )
        {
            findings.Add(
                Rules.BadOffset,
                member.Location,
                member.Name,
                offset,
                BitfieldSyntax.OffsetRule
            );
            return null;
        }

        var length = attribute.Named("Length") as int?;
        var hasConverter = attribute.Named("Converter") is not null;
        if (LengthProblem(member.Type, length, hasConverter) is { } problem)
        {
            findings.Add(Rules.BadLength, member.Location, member.Name, problem);
            return null;
        }

        return new(signed, width, bit, indexed, length);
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
