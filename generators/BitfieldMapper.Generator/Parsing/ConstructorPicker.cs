using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>Finds a constructor that, with an object initializer, sets every stored member.</summary>
internal sealed class ConstructorPicker(List<Member> members, List<Member> stored, Compilation compilation)
{
    /// <summary>Null after an error.</summary>
    public (Construction Construction, IMethodSymbol Constructor)? Pick(
        INamedTypeSymbol record,
        Location? location,
        Findings findings
    )
    {
        var candidates = record
            .InstanceConstructors.Where(constructor =>
                compilation.CanUse(constructor)
                && constructor.Parameters.All(parameter => IsPassable(parameter, record))
            )
            .OrderBy(constructor =>
                constructor.Parameters.Count(parameter => !parameter.IsOptional && FieldOf(parameter) is null)
            )
            .ThenByDescending(constructor => constructor.Parameters.Count(parameter => FieldOf(parameter) is not null));

        var problem = "it has no public or internal constructor; add one";
        foreach (var constructor in candidates)
        {
            var fields = constructor.Parameters.Select(FieldOf).ToList();
            if (Obstacle(constructor, fields) is not { } obstacle)
            {
                return (Describe(constructor, fields), constructor);
            }

            problem = obstacle;
        }

        findings.Add(Rules.Unconstructible, location, record.Name, problem);
        return null;
    }

    private static bool IsPassable(IParameterSymbol parameter, INamedTypeSymbol record) =>
        parameter.RefKind is RefKind.None or RefKind.In
        && parameter.Type.TypeKind is not (TypeKind.Pointer or TypeKind.FunctionPointer)
        && !parameter.Type.SameAs(record);

    private string? Obstacle(IMethodSymbol constructor, List<int?> fields)
    {
        var unset = stored
            .Where((member, index) => !fields.Contains(index) && !member.IsWritable(compilation))
            .FirstOrDefault();
        if (unset is not null)
        {
            return $"nothing sets '{unset.Name}'; give it a set or init accessor, or a constructor parameter of its name and type";
        }

        var unknown = constructor.Parameters.FirstOrDefault(parameter =>
            FieldOf(parameter) is null && !MayBeDefault(parameter)
        );
        if (unknown is not null)
        {
            return $"its constructor's parameter '{unknown.Name}' matches no member by name and type; "
                + "rename it, or give it a default value or [NotStored]";
        }

        return null;
    }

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
        var setsRequired = constructor.Has("System.Diagnostics.CodeAnalysis.SetsRequiredMembersAttribute");
        var required = members.FindAll(member => member.IsRequired && !setsRequired);

        // A struct's implicit constructor runs no initializer, so there is no value to keep.
        var onlyZeroes = constructor is { IsImplicitlyDeclared: true, ContainingType.IsValueType: true };
        var avoidsNew = !onlyZeroes && required.Except(stored).Any();

        var arguments = new List<Assignment>();
        foreach (var parameter in constructor.Parameters)
        {
            var field = fields[parameter.Ordinal];
            if (field is not null || !parameter.IsOptional || avoidsNew)
            {
                arguments.Add(Describe(parameter, field));
            }
        }

        var initializers = new List<Assignment>();
        foreach (var member in members)
        {
            int? field = stored.Contains(member) ? stored.IndexOf(member) : null;
            var isSet = field is null
                ? required.Contains(member) && !avoidsNew
                : required.Contains(member) || !fields.Contains(field);
            if (isSet)
            {
                initializers.Add(Describe(member, field));
            }
        }

        return new(new(arguments), new(initializers), avoidsNew);
    }

    private Assignment Describe(IParameterSymbol parameter, int? field) =>
        new(parameter.Name, field, parameter.Type.CodeName(compilation))
        {
            IsByReference = parameter.RefKind == RefKind.In,
            Constant = parameter is { HasExplicitDefaultValue: true, ExplicitDefaultValue: { } value }
                ? Spelling.Constant(value)
                : null,
        };

    private Assignment Describe(Member member, int? field) =>
        new(member.Name, field, member.Type.CodeName(compilation))
        {
            InitOwner = member.InitAccessor?.ContainingType.CodeName(compilation),
        };
}
