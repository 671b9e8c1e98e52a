using BitfieldMapper.Generator;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.CodeFixes;

/// <summary>
/// A field as the generator reads it. An inherited one is in several records, and an edit must suit them all.
/// </summary>
/// <param name="Field">The same in each record, as far as its places go.</param>
/// <param name="Members">Its member in each record.</param>
/// <param name="Taken">The places of every field in those records.</param>
/// <param name="PackedSize">The least Size among them; null if none is packed.</param>
/// <param name="Compilation">Their project.</param>
internal sealed record StoredField(
    FieldModel Field,
    List<Member> Members,
    List<BitSpan> Taken,
    int? PackedSize,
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
        if (
            root?.FindToken(position).Parent is not { } node
            || AttributedDeclaration(node) is not { } declaration
            || declaration.FirstAncestorOrSelf<TypeDeclarationSyntax>() is not { } owner
        )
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
        return isOurs && model!.GetDeclaredSymbol(owner, cancellationToken) is { } type
            ? Read(declaration, RecordsWith(type, model!.Compilation, cancellationToken), model.Compilation)
            : null;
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

    private static IEnumerable<INamedTypeSymbol> RecordsWith(
        INamedTypeSymbol owner,
        Compilation compilation,
        CancellationToken cancellationToken
    ) =>
        compilation
            .GetSymbolsWithName(_ => true, SymbolFilter.Type, cancellationToken)
            .OfType<INamedTypeSymbol>()
            .Where(type => type.Lineage().Any(level => level.OriginalDefinition.SameAs(owner)))
            .Where(type => type.Has(Attributes.Record));

    private static StoredField? Read(
        SyntaxNode declaration,
        IEnumerable<INamedTypeSymbol> records,
        Compilation compilation
    )
    {
        var uses = new List<(Member Member, FieldModel Field)>();
        var taken = new List<BitSpan>();
        var sizes = new List<int?>();
        foreach (var record in records)
        {
            if (RecordParser.ParseLayout(record, compilation) is not var (fields, packedSize))
            {
                return null;
            }

            uses.AddRange(fields.Where(pair => IsDeclaredBy(declaration, pair.Member)));
            taken.AddRange(fields.SelectMany(pair => pair.Field.Places));
            sizes.Add(packedSize);
        }

        // Overrides can give each record a move of its own, and then no one edit is right.
        var stages = uses.Select(use => (use.Member.Location, use.Member.MoveLocation)).Distinct();
        if (stages.Count() != 1 || !IsInSource(uses[0].Member))
        {
            return null;
        }

        return new(uses[0].Field, uses.ConvertAll(use => use.Member), taken, sizes.Min(), compilation);
    }

    private static bool IsDeclaredBy(SyntaxNode declaration, Member member) =>
        member
            .Bits.Concat(member.Moves)
            .Select(attribute => attribute.ApplicationSyntaxReference)
            .Any(syntax => syntax?.SyntaxTree == declaration.SyntaxTree && declaration.Span.Contains(syntax.Span));

    private static bool IsInSource(Member member) =>
        member.Bits.Concat(member.Moves).All(attribute => attribute.SourceLocation() is not null);

    private static AttributeSyntax SyntaxOf(Location attribute) =>
        (AttributeSyntax)attribute.SourceTree!.GetRoot().FindNode(attribute.SourceSpan, getInnermostNodeForTie: true);
}
