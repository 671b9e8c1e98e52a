using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.Generator;

/// <summary>
/// Finds a [Bits], a move or a [Journaled] that the compiler drops because of its target, as in <c>[property: Bits]</c>
/// on a field. Another generator may copy it to a member that this one cannot see, and silence the compiler's warning.
/// </summary>
internal static class IgnoredBits
{
    public static void Report(INamedTypeSymbol record, List<Member> stored, Compilation compilation, Findings findings)
    {
        var declarations = record
            .Lineage()
            .SelectMany(type => type.DeclaringSyntaxReferences)
            .Where(reference => compilation.ContainsSyntaxTree(reference.SyntaxTree))
            .Select(reference => reference.GetSyntax());
        foreach (var list in declarations.SelectMany(ListsWithTarget))
        {
            var name = NameOf(list.Parent, record);
            var member = stored.Find(member => member.Name == name);
            var model = compilation.GetSemanticModel(list.SyntaxTree);
            foreach (var attribute in list.Attributes)
            {
                if (member is not null && IsAttached(attribute, member))
                {
                    continue;
                }

                var type = model.GetTypeInfo(attribute).Type as INamedTypeSymbol;
                if (member is null && type.IsPlace())
                {
                    findings.Add(
                        Rules.UnusableMember,
                        attribute.GetLocation(),
                        name,
                        $"'{list.Target}' puts [Bits] on nothing that is declared here; "
                            + "put it on a property or field, which is a partial property if another generator implements it"
                    );
                }
                else if (member is not null && type.IsMove())
                {
                    findings.Add(
                        Rules.BadMove,
                        attribute.GetLocation(),
                        name,
                        $"'{list.Target}' puts its move on nothing that is declared here; put the move beside its [Bits]"
                    );
                }
                else if (member is not null && type.Is(Attributes.Journaled))
                {
                    findings.Add(
                        Rules.BadJournal,
                        attribute.GetLocation(),
                        name,
                        $"'{list.Target}' puts [Journaled] on nothing that is declared here; put it beside its [Bits]"
                    );
                }
            }
        }
    }

    // Asked first, because binding an attribute again is slow.
    private static bool IsAttached(AttributeSyntax attribute, Member member) =>
        member
            .Carriers.SelectMany(carrier => carrier.GetAttributes())
            .Any(attached => attached.SourceLocation() == attribute.GetLocation());

    // A [Bits] on a parameter itself is never dropped, and MemberCollector checks it.
    private static IEnumerable<AttributeListSyntax> ListsWithTarget(SyntaxNode type) =>
        type.DescendantNodes(node => node == type || node is not BaseTypeDeclarationSyntax)
            .OfType<AttributeListSyntax>()
            .Where(list => list.Target is not null)
            .Where(list => list is not { Parent: ParameterSyntax, Target.Identifier.Text: "param" });

    private static string NameOf(SyntaxNode? declaration, INamedTypeSymbol record) =>
        declaration switch
        {
            BaseFieldDeclarationSyntax field => field.Declaration.Variables[0].Identifier.ValueText,
            PropertyDeclarationSyntax property => property.Identifier.ValueText,
            ParameterSyntax parameter => parameter.Identifier.ValueText,
            MethodDeclarationSyntax method => method.Identifier.ValueText,
            IndexerDeclarationSyntax => "this[]",
            _ => record.Name,
        };
}
