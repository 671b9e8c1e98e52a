using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>Reads the members of one record, and of the groups in it.</summary>
/// <param name="overflow">The record's policy.</param>
/// <param name="isPacked">Whether the record is packed.</param>
/// <param name="compilation">Its project.</param>
/// <param name="findings">Takes the problems.</param>
internal sealed class MembersParser(string overflow, bool isPacked, Compilation compilation, Findings findings)
{
    private GroupParser? _groups;

    /// <summary>What generated code will name, and so could be warned about.</summary>
    public List<ISymbol?> Used { get; } = [];

    /// <summary>The members that have no error, in order.</summary>
    public List<(Member Member, MemberModel Model)> Parse(Owner owner)
    {
        var stored = owner.Members.FindAll(member => member.IsStored);
        IgnoredBits.Report(owner.Type, stored, compilation, findings);
        MemberChecks.ReportUnplaced(owner, findings);
        foreach (var member in owner.Members.Except(stored))
        {
            MemberChecks.ReportStrayAttributes(member, findings);
        }

        var parsed = new List<(Member Member, MemberModel Model)>();
        foreach (var member in stored)
        {
            if (Parse(member) is { } model && !member.LacksOffset)
            {
                parsed.Add((member, model));
            }
        }

        new PlaceChecks(owner, parsed, findings).Report();
        return parsed;
    }

    private MemberModel? Parse(Member member)
    {
        var attribute = member.Places.First();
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

        var indexType = attribute.Named("IndexedBy") as INamedTypeSymbol;
        Used.AddRange([
            member.Symbol,
            member.ElementType.WithoutNull(),
            attribute.Named("Converter") as ISymbol,
            indexType,
        ]);
        var isPublic = member.Symbol.DeclaredAccessibility == Accessibility.Public && indexType?.IsPublic() != false;
        var accessibility = isPublic ? "public" : "internal";
        MemberModel? model = member.IsGroup
            ? (_groups ??= new(this, compilation, findings)).Parse(member, accessibility)
            : FieldParser.Parse(member, accessibility, overflow, isPacked, compilation, findings);
        if (model is null || attribute.Named("IndexedBy") is not ITypeSymbol indexedBy)
        {
            return model;
        }

        if (IndexProblem(indexedBy, model.Bits.Length) is { } problem)
        {
            findings.Add(Rules.BadIndex, member.Location, member.Name, problem);
            return null;
        }

        var names = indexedBy.EnumValues().Select(pair => (pair.Name, (long)pair.Value));
        return model with { Index = new(indexedBy.CodeName(compilation), new(names)) };
    }

    private string? IndexProblem(ITypeSymbol index, int? length)
    {
        if (length is null)
        {
            return "has IndexedBy, which only an array with a Length can have; remove it";
        }

        if (index.TypeKind != TypeKind.Enum || !compilation.CanUse(index))
        {
            return $"is indexed by {index.ShortName()}; use a public or internal enum";
        }

        var (name, number) = index.EnumValues().FirstOrDefault(pair => pair.Value < 0 || pair.Value >= length);
        return name is null
            ? null
            : FormattableString.Invariant(
                $"has the elements 0 to {length - 1}, but {index.Name}.{name} is {number}; raise Length, or number that value within it"
            );
    }
}
