using BitfieldMapper.Generator;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.CodeFixes;

/// <summary>A field as the generator reads it.</summary>
/// <param name="Field">The same in each of its owners, as far as its places go.</param>
/// <param name="Owners">The records or groups that have it.</param>
/// <param name="Members">Its member in each of them.</param>
/// <param name="Room">The bits that are free in them all.</param>
/// <param name="Compilation">Their project.</param>
internal sealed record StoredField(
    FieldModel Field,
    List<Owner> Owners,
    List<Member> Members,
    FreeBits Room,
    Compilation Compilation
)
{
    public AttributeSyntax Bits => SyntaxOf(Members[0].Location!);

    public AttributeSyntax Move => SyntaxOf(Members[0].MoveLocation!);

    /// <summary>Null unless a field is declared there, among fields with no error.</summary>
    public static async Task<StoredField?> FindAsync(
        Document document,
        int position,
        CancellationToken cancellationToken
    )
    {
        var root = await document.GetSyntaxRootAsync(cancellationToken).ConfigureAwait(false);
        if (root?.FindToken(position).Parent is not { } node || AttributedDeclaration(node) is not { } declaration)
        {
            return null;
        }

        var model = await document.GetSemanticModelAsync(cancellationToken).ConfigureAwait(false);
        var isOurs = declaration
            .ChildNodes()
            .OfType<AttributeListSyntax>()
            .SelectMany(list => list.Attributes)
            .Select(attribute => model!.GetTypeInfo(attribute, cancellationToken).Type)
            .OfType<INamedTypeSymbol>()
            .Any(attribute => attribute.Is(Attributes.Bits) || attribute.IsMove());
        return isOurs ? Read(declaration, model!.Compilation, cancellationToken) : null;
    }

    // A property's body is other code, where the offer would only be in the way.
    private static SyntaxNode? AttributedDeclaration(SyntaxNode node) =>
        node.AncestorsAndSelf()
            .TakeWhile(ancestor =>
                ancestor is not (AccessorListSyntax or ArrowExpressionClauseSyntax or EqualsValueClauseSyntax)
            )
            .FirstOrDefault(ancestor =>
                ancestor is ParameterSyntax or PropertyDeclarationSyntax or FieldDeclarationSyntax
            );

    private static StoredField? Read(
        SyntaxNode declaration,
        Compilation compilation,
        CancellationToken cancellationToken
    )
    {
        var owners = CodeFixes
            .Owners.In(compilation, cancellationToken)
            .FindAll(owner => owner.DeclaredBy(declaration).Any());
        var uses = new List<(Member Member, MemberModel Model)>();
        var taken = new List<BitSpan>();
        foreach (var owner in owners)
        {
            // A group has the policy of whichever record holds it, and no place depends on that.
            var findings = new Findings(compilation, Location.None);
            var members = new MembersParser(overflow: "Fail", isPacked: false, compilation, findings).Parse(owner);
            if (findings.HasErrors)
            {
                return null;
            }

            var declared = owner.DeclaredBy(declaration).ToList();
            uses.AddRange(members.Where(pair => declared.Contains(pair.Member)));
            taken.AddRange(members.SelectMany(pair => pair.Model.Places));
        }

        // Overrides can give each record a move of its own, and then no one edit is right.
        var stages = uses.Select(use => (use.Member.Location, use.Member.MoveLocation)).Distinct();
        if (stages.Count() != 1 || !IsInSource(uses[0].Member) || uses[0].Model is not FieldModel field)
        {
            return null;
        }

        var room = new FreeBits(taken, owners.Max(owner => owner.NextFreeBit), owners.Min(owner => owner.FixedBits));
        return new(field, owners, uses.ConvertAll(use => use.Member), room, compilation);
    }

    private static bool IsInSource(Member member) =>
        member.Bits.Concat(member.Moves).All(attribute => attribute.SourceLocation() is not null);

    private static AttributeSyntax SyntaxOf(Location attribute) =>
        (AttributeSyntax)attribute.SourceTree!.GetRoot().FindNode(attribute.SourceSpan, getInnermostNodeForTie: true);
}
