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

        if (member.Places.Skip(1).Any())
        {
            return "it has more than one [Bits]; keep one";
        }

        return member.IsMarkedNotStored ? "it has both [Bits] and [NotStored]; keep one" : null;
    }

    /// <summary>Reports the members that a code fix can place.</summary>
    public static void ReportUnplaced(Owner owner, Findings findings)
    {
        var unplaced = owner.Members.FindAll(member =>
            member.LacksOffset || (member.IsForgotten && !member.Moves.Any() && member.Journaled is null)
        );
        if (unplaced.Count == 0)
        {
            return;
        }

        var doubt = owner.Members.Exists(member => member.IsStored && !member.LacksOffset) ? owner.Doubt : "";
        foreach (var member in unplaced)
        {
            var rule = member.IsStored ? Rules.MissingOffset : Rules.MemberNotStored;
            var location = member.Location ?? member.Symbol.Locations.FirstOrDefault();
            findings.AddWithFix(rule, location, owner.Id, member.Name, doubt);
        }
    }

    /// <summary>Reports the attributes that have no effect on a member that is not stored.</summary>
    public static void ReportStrayAttributes(Member member, Findings findings)
    {
        if (member.Moves.Any())
        {
            findings.Add(Rules.BadMove, member.MoveLocation, member.Name, Rules.MoveNeedsBits);
        }
        else if (member.Journaled is { } journaled)
        {
            findings.Add(
                Rules.BadJournal,
                journaled.SourceLocation(),
                member.Name,
                "it has no [Bits]; add that, or remove [Journaled]"
            );
        }
    }
}
