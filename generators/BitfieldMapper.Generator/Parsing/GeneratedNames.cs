using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace BitfieldMapper.Generator;

/// <summary>Keeps the generated types and members from clashing with each other or with the user's.</summary>
internal static class GeneratedNames
{
    private static readonly string[] Suffixes = ["Codec", "Update", "Repository"];

    // A fixed list, not the base class's members: a method added to the library must never rename a
    // generated property.
    private static readonly string[] Reserved =
    [
        "Store",
        "Layout",
        "Fields",
        "DeleteAsync",
        "GetAsync",
        "SetAsync",
        "UpdateAsync",
        "UpdateOnceAsync",
        "GetManyAsync",
        "SetManyAsync",
        "ScanAsync",
        "FindAsync",
        "TryCreateAsync",
        "ExistsAsync",
        "ExpireAsync",
        "TimeToLiveAsync",
        "Equals",
        "Finalize",
        "GetHashCode",
        "GetType",
        "MemberwiseClone",
        "ReferenceEquals",
        "ToString",
    ];

    // Searching a project's names for each of its records would take the square of its size.
    private static readonly ConditionalWeakTable<Compilation, List<IMethodSymbol>> Extensions = new();

    /// <summary>Appends "Field" to a name until every member made from it is free.</summary>
    public static List<MemberModel> AssignAliases(string record, List<MemberModel> members)
    {
        var taken = new HashSet<string>(Reserved.Concat(Suffixes.Select(suffix => record + suffix)));

        // Fields come first, so that a new group renames none.
        var fields = members.ConvertAll(member => member is FieldModel ? Name(member, prefix: "") : member);
        var all = fields.ConvertAll(member => member is GroupModel ? Name(member, prefix: "") : member);
        return all.ConvertAll(member => member with { Property = member.Alias });

        MemberModel Name(MemberModel member, string prefix)
        {
            var alias = Claim(prefix + member.OwnName, taken, MembersFor);
            if (member is not GroupModel group)
            {
                return member with { Alias = alias };
            }

            group = group with { Alias = alias };
            var properties = new HashSet<string>(Reserved.Append(group.Accessor));
            var named = group.Members.Select(inner =>
                Name(inner, alias) with
                {
                    Property = Claim(inner.OwnName, properties, name => [name]),
                }
            );
            return group with { Members = new(named) };
        }
    }

    /// <summary>
    /// Reports what stands in the generated types' way, and returns the user's partial
    /// declaration of the repository, if there is one.
    /// </summary>
    public static PartialRepository? Check(
        INamedTypeSymbol record,
        string name,
        IEnumerable<MemberModel> members,
        int keyParts,
        Findings findings
    )
    {
        if (!SyntaxFacts.IsValidIdentifier(name))
        {
            Report("Repository", "Name must be a C# identifier");
            return null;
        }

        PartialRepository? repository = null;
        foreach (var suffix in Suffixes)
        {
            var namesakes = record
                .ContainingNamespace.GetMembers(name + suffix)
                .Where(symbol => symbol is not INamedTypeSymbol { Arity: > 0 });
            foreach (var existing in namesakes)
            {
                if (suffix != "Repository" || PartialRepository.From(existing) is not { } declared)
                {
                    Report(
                        suffix,
                        "that name is taken; set Name on [BitfieldRecord], or make a repository of that name a partial class"
                    );
                    continue;
                }

                repository = declared;
                if (declared.Conflict(record, members, keyParts) is { } conflict)
                {
                    Report(suffix, conflict);
                }
            }
        }

        return repository;

        void Report(string suffix, string problem) =>
            findings.Add(Rules.NameTaken, findings.RecordAttribute, record.Name, name + suffix, problem);
    }

    /// <summary>The project's extension methods on an update, which a generated step would silently replace.</summary>
    public static IEnumerable<string> OwnSteps(string record, Compilation compilation) =>
        Extensions
            .GetValue(compilation, FindExtensions)
            .Where(method => CouldBe(method.Parameters[0].Type, record + "Update"))
            .Select(method => method.Name)
            .OrderBy(name => name, StringComparer.Ordinal);

    /// <summary>The steps that release 1.0 made from a name. They are as fixed as the reserved names.</summary>
    public static IEnumerable<string> StepsFor(string alias) =>
        [
            "Set" + alias,
            "Increment" + alias,
            "Require" + alias,
            $"Require{alias}Between",
            $"Require{alias}AtLeast",
            $"Require{alias}AtMost",
        ];

    private static List<IMethodSymbol> FindExtensions(Compilation compilation) =>
        [
            .. compilation
                .GetSymbolsWithName(StepWriter.StartsAsStepDoes, SymbolFilter.Member)
                .OfType<IMethodSymbol>()
                .Where(method => method.IsExtensionMethod),
        ];

    private static string Claim(string name, HashSet<string> taken, Func<string, IEnumerable<string>> namesFrom)
    {
        while (namesFrom(name).Any(taken.Contains))
        {
            name += "Field";
        }

        taken.UnionWith(namesFrom(name));
        return name;
    }

    // The update is not generated yet, so it can only be known by name.
    private static bool CouldBe(ITypeSymbol type, string update)
    {
        if (type is ITypeParameterSymbol parameter)
        {
            return parameter.ConstraintTypes.Any(constraint => CouldBe(constraint, update));
        }

        return type.Name == update || type.Name == "RecordUpdate";
    }

    private static IEnumerable<string> MembersFor(string alias) => StepsFor(alias).Append(alias);
}
