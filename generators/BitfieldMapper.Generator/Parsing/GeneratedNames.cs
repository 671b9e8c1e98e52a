using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.Generator;

/// <summary>
/// Keeps the generated types and members from clashing with each other or with the user's.
/// </summary>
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
    public static IEnumerable<FieldModel> AssignAliases(
        string record,
        IEnumerable<FieldModel> fields
    )
    {
        var taken = new HashSet<string>(
            Reserved.Concat(Suffixes.Select(suffix => record + suffix))
        );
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
    /// Reports what stands in the generated types' way, and returns the user's part of the
    /// repository, if there is one.
    /// </summary>
    public static INamedTypeSymbol? Check(
        INamedTypeSymbol record,
        string name,
        IEnumerable<FieldModel> fields,
        Findings findings
    )
    {
        if (!SyntaxFacts.IsValidIdentifier(name))
        {
            findings.Add(
                Rules.NameTaken,
                findings.RecordAttribute,
                record.Name,
                name + "Repository",
                "Name must be a C# identifier"
            );
            return null;
        }

        INamedTypeSymbol? repository = null;
        foreach (var suffix in Suffixes)
        {
            foreach (
                var existing in record
                    .ContainingNamespace.GetMembers(name + suffix)
                    .Where(symbol => symbol is not INamedTypeSymbol { Arity: > 0 })
            )
            {
                var part =
                    suffix == "Repository"
                    && existing is INamedTypeSymbol type
                    && IsPartialClass(type)
                        ? repository = type
                        : null;
                var problem = part is null
                    ? "that name is taken; set Name on [BitfieldRecord], or make a repository of that name a partial class"
                    : Conflict(part, record, fields);
                if (problem is not null)
                {
                    findings.Add(
                        Rules.NameTaken,
                        findings.RecordAttribute,
                        record.Name,
                        name + suffix,
                        problem
                    );
                }
            }
        }

        return repository;
    }

    public static bool IsDeclaredInternal(INamedTypeSymbol? part) =>
        part is not null
        && Declarations(part)
            .Any(declaration => declaration.Modifiers.Any(SyntaxKind.InternalKeyword));

    private static IEnumerable<string> MembersFor(string alias) =>
        [
            alias,
            "Set" + alias,
            "Increment" + alias,
            "Require" + alias,
            $"Require{alias}Between",
            $"Require{alias}AtLeast",
            $"Require{alias}AtMost",
        ];

    private static IEnumerable<TypeDeclarationSyntax> Declarations(INamedTypeSymbol type) =>
        type
            .DeclaringSyntaxReferences.Select(reference => reference.GetSyntax())
            .OfType<TypeDeclarationSyntax>();

    private static bool IsPartialClass(INamedTypeSymbol type) =>
        type is { TypeKind: TypeKind.Class, IsRecord: false, IsStatic: false, IsFileLocal: false }
        && Declarations(type)
            .All(declaration => declaration.Modifiers.Any(SyntaxKind.PartialKeyword));

    private static string? Conflict(
        INamedTypeSymbol part,
        INamedTypeSymbol record,
        IEnumerable<FieldModel> fields
    ) =>
        part.BaseType?.SpecialType != SpecialType.System_Object
            ? "your part of it has a base class; remove that"
        : part.DeclaredAccessibility == Accessibility.Public && !record.IsPublic()
            ? "your part of it is public and the record is not; make it internal"
        : Declarations(part).Any(declaration => declaration.ParameterList is not null)
        || part.InstanceConstructors.Any(constructor =>
            constructor.Parameters.Length == 1
            && (constructor.Parameters[0].Type as INamedTypeSymbol).Is(
                "BitfieldMapper.BitfieldStore"
            )
        )
            ? "your part of it has a primary constructor or one that takes only a store; write one with more parameters that calls this(store)"
        : fields.FirstOrDefault(field => part.MemberNames.Contains(field.Alias)) is { } clash
            ? $"your part of it has a member named '{clash.Alias}'; rename that"
        : null;
}
