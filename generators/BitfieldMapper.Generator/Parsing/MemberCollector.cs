using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>
/// Finds a record's members, and makes sure that every [Bits] in it belongs to one that can be stored.
/// </summary>
internal static class MemberCollector
{
    /// <summary>In the order of declaration, inherited ones first.</summary>
    public static List<Member> Collect(INamedTypeSymbol record, Findings findings)
    {
        var members = new List<Member>();
        var bySymbol = new Dictionary<ISymbol, Member>(SymbolEqualityComparer.Default);
        var names = new HashSet<string>();
        foreach (var type in record.Lineage())
        {
            var declared = new List<Member>();
            foreach (
                var symbol in type.GetMembers()
                    .Where(symbol => symbol is IPropertySymbol or IFieldSymbol { AssociatedSymbol: null })
            )
            {
                if (bySymbol.TryGetValue(symbol, out var member))
                {
                    member.Carriers.Add(symbol);
                }
                else
                {
                    member = new(symbol) { IsHidden = names.Contains(symbol.Name) };
                    bySymbol[symbol] = member;
                    declared.Add(member);
                }

                if (symbol is IPropertySymbol { OverriddenProperty: { } overridden })
                {
                    bySymbol[overridden] = member;
                }
            }

            foreach (var field in type.GetMembers().OfType<IFieldSymbol>())
            {
                if (
                    field.AssociatedSymbol is IPropertySymbol property
                    && bySymbol.TryGetValue(property.PartialDefinitionPart ?? property, out var backed)
                )
                {
                    backed.Carriers.Add(field);
                }
            }

            members.InsertRange(0, declared);
            names.UnionWith(type.MemberNames);
        }

        foreach (var method in record.Lineage().SelectMany(type => type.GetMembers()).OfType<IMethodSymbol>())
        {
            AttachParameters(method, members, findings);
        }

        return members;
    }

    /// <summary>
    /// The member that a constructor parameter fills: one of its name, in any case and after any underscore.
    /// </summary>
    public static Member? Match(IParameterSymbol parameter, IEnumerable<Member> members) =>
        members
            .Where(member => !member.IsHidden && !member.Symbol.IsStatic && AreNamesakes(member.Name, parameter.Name))
            .OrderByDescending(member => member.Symbol.DeclaredAccessibility != Accessibility.Private)
            .ThenByDescending(member => member.Name == parameter.Name)
            .FirstOrDefault();

    public static bool AreNamesakes(string one, string other) =>
        string.Equals(one.TrimStart('_'), other.TrimStart('_'), StringComparison.OrdinalIgnoreCase);

    private static void AttachParameters(IMethodSymbol method, List<Member> members, Findings findings)
    {
        foreach (var parameter in method.Parameters)
        {
            if (method.MethodKind == MethodKind.Constructor && Match(parameter, members) is { } member)
            {
                member.Carriers.Add(parameter);
            }
            else if (
                !method.IsImplicitlyDeclared
                && parameter.GetAttributes().FirstOrDefault(attribute => attribute.AttributeClass.IsPlace()) is { } bits
            )
            {
                findings.Add(
                    Rules.UnusableMember,
                    bits.SourceLocation(),
                    parameter.Name,
                    "it is not a constructor parameter with a property or field of its name; put [Bits] on a property or field"
                );
            }
            else if (!method.IsImplicitlyDeclared && parameter.Moves().FirstOrDefault() is { } move)
            {
                findings.Add(Rules.BadMove, move.SourceLocation(), parameter.Name, Rules.MoveNeedsBits);
            }
        }
    }
}
