using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>
/// Finds a constructor that, with an object initializer, sets every stored member.
/// </summary>
internal sealed class ConstructorPicker(
    List<Member> members,
    List<Member> stored,
    Compilation compilation
)
{
    /// <summary>Null after an error.</summary>
    public (Construction Construction, IMethodSymbol Constructor)? Pick(
        INamedTypeSymbol record,
        Findings findings
    )
    {
        var candidates = record
            .InstanceConstructors.Where(constructor =>
                compilation.CanUse(constructor)
                && constructor.Parameters.All(parameter => IsPassable(parameter, record))
            )
            .Select(constructor =>
                (Constructor: constructor, Fields: constructor.Parameters.Select(FieldOf).ToList())
            )
            .OrderBy(candidate =>
                candidate.Constructor.Parameters.Count(parameter =>
                    !parameter.IsOptional && FieldOf(parameter) is null
                )
            )
            .ThenByDescending(candidate => candidate.Fields.Count(field => field is not null))
            .ToList();

        var problem = "it has no public or internal constructor; add one";
        foreach (var (constructor, fields) in candidates)
        {
            if (
                stored
                    .Where(
                        (member, index) =>
                            !fields.Contains(index) && !member.IsWritable(compilation)
                    )
                    .FirstOrDefault() is
                { } unset
            )
            {
                problem =
                    $"nothing sets '{unset.Name}'; give it a set or init accessor, or a constructor parameter of its name and type";
            }
            else if (
                constructor.Parameters.FirstOrDefault(parameter =>
                    FieldOf(parameter) is null && !MayBeDefault(parameter)
                ) is
                { } unknown
            )
            {
                problem =
                    $"its constructor's parameter '{unknown.Name}' matches no member by name and type; "
                    + "rename it, or give it a default value or [NotStored]";
            }
            else
            {
                return (Describe(constructor, fields), constructor);
            }
        }

        findings.Add(Rules.Unconstructible, findings.RecordAttribute, record.Name, problem);
        return null;
    }

    private static bool IsPassable(IParameterSymbol parameter, INamedTypeSymbol record) =>
        parameter.RefKind is RefKind.None or RefKind.In
        && parameter.Type.TypeKind is not (TypeKind.Pointer or TypeKind.FunctionPointer)
        && !parameter.Type.SameAs(record);

    private int? FieldOf(IParameterSymbol parameter) =>
        MemberCollector.Match(parameter, members) is { } member
        && compilation.AreSame(member.Type, parameter.Type)
        && stored.IndexOf(member) is >= 0 and var index
            ? index
            : null;

    private bool MayBeDefault(IParameterSymbol parameter) =>
        parameter.IsOptional
        || parameter.Has(Attributes.NotStored)
        || (MemberCollector.Match(parameter, members) is { } member && !stored.Contains(member));

    private Construction Describe(IMethodSymbol constructor, List<int?> fields)
    {
        var arguments = constructor
            .Parameters.Select(
                (parameter, position) =>
                    new Assignment(parameter.Name, fields[position], parameter.Type.CodeName())
            )
            .Where(
                (argument, position) =>
                    argument.Field is not null || !constructor.Parameters[position].IsOptional
            );

        var setsRequired = constructor.Has(
            "System.Diagnostics.CodeAnalysis.SetsRequiredMembersAttribute"
        );
        var initializers = members
            .Select(member =>
                (
                    Member: member,
                    Field: stored.IndexOf(member) is >= 0 and var index ? index : (int?)null
                )
            )
            .Where(pair =>
                (pair.Field is not null && !fields.Contains(pair.Field))
                || (pair.Member.IsRequired && !setsRequired)
            )
            .Select(pair => new Assignment(
                pair.Member.Name,
                pair.Field,
                pair.Member.Type.CodeName()
            ));
        return new(new(arguments), new(initializers));
    }
}
