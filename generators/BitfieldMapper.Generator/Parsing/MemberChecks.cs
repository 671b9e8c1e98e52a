using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>Checks of a member that do not depend on its bits.</summary>
internal static class MemberChecks
{
    /// <summary>Why generated code could not store the member; null if it can.</summary>
    public static string? Obstacle(Member member, Compilation compilation)
    {
        if (member.Symbol.IsStatic)
        {
            return "it is static; make it an instance member";
        }

        if (member.Symbol is IPropertySymbol { IsIndexer: true })
        {
            return "it is an indexer; use an array with Length";
        }

        if (member.IsHidden)
        {
            return "a member of a derived type hides it; rename one of them";
        }

        if (!member.IsReadable(compilation))
        {
            return "generated code cannot read it; make it and its getter public or internal, and not obsolete as an error";
        }

        if (member.Bits.Skip(1).Any())
        {
            return "it has more than one [Bits]; keep one";
        }

        return member.IsMarkedNotStored ? "it has both [Bits] and [NotStored]; keep one" : null;
    }

    public static void ReportIfNotStored(Member member, Findings findings)
    {
        if (member.Moves.Any())
        {
            findings.Add(Rules.BadMove, member.MoveLocation, member.Name, Rules.MoveNeedsBits);
            return;
        }

        if (member.Journaled is { } journaled)
        {
            findings.Add(
                Rules.BadJournal,
                journaled.SourceLocation(),
                member.Name,
                "it has no [Bits]; add that, or remove [Journaled]"
            );
            return;
        }

        var holdsState =
            member.Symbol is IFieldSymbol or IPropertySymbol { IsIndexer: false, SetMethod: not null }
            || member.Carriers.Exists(carrier => carrier is IFieldSymbol);
        var isVisible = member.Symbol is { IsStatic: false, DeclaredAccessibility: not Accessibility.Private };
        if (holdsState && isVisible && !member.IsMarkedNotStored)
        {
            findings.Add(Rules.MemberNotStored, member.Symbol.Locations.FirstOrDefault(), member.Name);
        }
    }
}
