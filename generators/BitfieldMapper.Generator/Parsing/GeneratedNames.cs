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

    /// <summary>Appends "Field" to a name until every member made from it is free.</summary>
    public static IEnumerable<FieldModel> AssignAliases(string record, IEnumerable<FieldModel> fields)
    {
        var taken = new HashSet<string>(Reserved.Concat(Suffixes.Select(suffix => record + suffix)));
        foreach (var field in fields)
        {
            var alias = field.Name;
            while (MembersFor(alias).Any(taken.Contains))
            {
                alias += "Field";
            }

            taken.UnionWith(MembersFor(alias));
            yield return field with
            {
                Alias = alias,
            };
        }
    }

    /// <summary>
    /// Reports what stands in the generated types' way, and returns the user's partial
    /// declaration of the repository, if there is one.
    /// </summary>
    public static PartialRepository? Check(
        INamedTypeSymbol record,
        string name,
        IEnumerable<FieldModel> fields,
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
                if (declared.Conflict(record, fields, keyParts) is { } conflict)
                {
                    Report(suffix, conflict);
                }
            }
        }

        return repository;

        void Report(string suffix, string problem) =>
            findings.Add(Rules.NameTaken, findings.RecordAttribute, record.Name, name + suffix, problem);
    }

    /// <summary>
    /// What a step for a rule yields to: the update's own name, the steps that release 1.0 made
    /// from the fields, and the project's extension methods, which a member would silently replace.
    /// </summary>
    public static IEnumerable<string> TakenInUpdate(
        string record,
        IEnumerable<FieldModel> fields,
        Compilation compilation
    )
    {
        var update = record + "Update";
        var extensions = compilation
            .GetSymbolsWithName(UpdateEmitter.StartsAsStepDoes, SymbolFilter.Member)
            .OfType<IMethodSymbol>()
            .Where(method => method.IsExtensionMethod && CouldBe(method.Parameters[0].Type, update))
            .Select(method => method.Name)
            .OrderBy(name => name, StringComparer.Ordinal);
        return fields.SelectMany(field => StepsFor(field.Alias)).Concat(extensions).Append(update);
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

    // As fixed as the reserved names: a step added here would rename users' properties.
    private static IEnumerable<string> StepsFor(string alias) =>
        [
            "Set" + alias,
            "Increment" + alias,
            "Require" + alias,
            $"Require{alias}Between",
            $"Require{alias}AtLeast",
            $"Require{alias}AtMost",
        ];
}
