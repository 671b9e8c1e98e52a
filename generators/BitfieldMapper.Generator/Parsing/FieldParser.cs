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

        var overflow = attribute.Overflow(member.Name, member.Location ?? findings.RecordAttribute, findings)
            ?? recordOverflow;
        if (PlaceParser.Parse(member, attribute, findings) is not { } declared)
        {
            return null;
        }

        var moveParser = new MoveParser(member, findings);
        if (moveParser.Parse(declared) is not var (bits, move))
        {
            return null;
        }

        if (MemberKinds.Of(new(member, bits, compilation, findings)) is not { } kind)
        {
            return null;
        }

        var isPublic = member.Symbol.DeclaredAccessibility == Accessibility.Public;
        var accessibility = isPublic ? "public" : "internal";
        var field = new FieldModel(member.Name, member.Name, accessibility, bits, kind, overflow) { Move = move };
        if (!moveParser.CheckKind(field))
        {
            return null;
        }

        var rulesParser = new FieldRulesParser(member, field, isPacked, findings);
        if (rulesParser.Parse() is not { } rules)
        {
            return null;
        }

        field = field with { Rules = rules with { IsJournaled = member.Journaled is not null } };
        DefaultValueCheck.Report(member, field, rulesParser, compilation, findings);
        return field;
    }
}
