using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>Reads one member's [Bits].</summary>
internal static class FieldParser
{
    /// <summary>Null after an error.</summary>
    public static FieldModel? Parse(
        Member member,
        string accessibility,
        string recordOverflow,
        bool isPacked,
        Compilation compilation,
        Findings findings
    )
    {
        var attribute = member.Bits.First();
        var ownOverflow = attribute.Overflow(member.Name, member.Location ?? findings.RecordAttribute, findings);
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

        var overflow = ownOverflow ?? recordOverflow;
        if (overflow == "Wrap" && kind is NullableKind)
        {
            if (ownOverflow is not null)
            {
                findings.Add(
                    Rules.BadBounds,
                    member.Location,
                    member.Name,
                    "is nullable, so it cannot wrap; set Overflow to Saturate or Fail"
                );
                return null;
            }

            // Wrapping would pass through null.
            overflow = "Fail";
        }

        var field = new FieldModel(member.Name, accessibility, bits, kind, overflow) { Move = move };
        if (!moveParser.CheckKind(field))
        {
            return null;
        }

        var rulesParser = new FieldRulesParser(member, field, isPacked, findings);
        if (rulesParser.Parse() is not { } rules)
        {
            return null;
        }

        field = field with
        {
            Rules = rules with { IsJournaled = member.Journaled is not null, IsRevision = member.Revision is not null },
        };
        DefaultValueCheck.Report(member, field, rulesParser, compilation, findings);
        return field;
    }
}
