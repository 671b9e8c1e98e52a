using BitfieldMapper.Generator;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Diagnostics;

namespace BitfieldMapper.CodeFixes;

/// <summary>Places members one after another from NextFreeBit on, and leaves every offset that there is alone.</summary>
internal sealed class Annotator(Compilation compilation, Solution solution, List<Owner> owners)
{
    // A group's size can never change. This is room for one more member of any type.
    private const int SpareBits = 64;

    private readonly NewAttributes _attributes = new(compilation, solution);
    private readonly List<TextEdit> _edits = [];
    private readonly HashSet<Owner> _visited = [];
    private readonly HashSet<ISymbol> _placed = new(SymbolEqualityComparer.Default);

    // The next free bit of each owner that has gained a member, and the size of each new group.
    private readonly Dictionary<Owner, long> _ends = [];
    private readonly Dictionary<ISymbol, int> _sizes = new(SymbolEqualityComparer.Default);

    public List<TextEdit> Annotate(Predicate<Owner> isWanted)
    {
        owners.FindAll(isWanted).ForEach(Annotate);
        owners.FindAll(owner => _ends.ContainsKey(owner) || _sizes.ContainsKey(owner.Type)).ForEach(EditOwner);
        return _edits;
    }

    private static bool Has(Owner owner, Member member) =>
        owner.Members.Exists(own =>
            own.Carriers.Exists(carrier => carrier.OriginalDefinition.SameAs(member.Symbol.OriginalDefinition))
        );

    // A property that shows another member's value would be stored twice, and one copy would overwrite the other.
    private static bool SharesState(Member member, Owner owner)
    {
        HashSet<string> read = [.. NamesReadBy(member)];
        var others = owner.Members.FindAll(other => other != member && (other.IsStored || other.IsForgotten));
        var fields = owner.Type.GetMembers().OfType<IFieldSymbol>().Where(field => !field.IsStatic);
        return others.Exists(other => read.Contains(other.Name))
            || fields.Select(field => field.Name).Intersect(others.SelectMany(NamesReadBy)).Any(read.Contains);
    }

    private static IEnumerable<string> NamesReadBy(Member member) =>
        ((member.Symbol as IPropertySymbol)?.GetMethod?.DeclaringSyntaxReferences ?? [])
            .Select(reference => reference.GetSyntax())
            .OfType<AccessorDeclarationSyntax>()
            .SelectMany(getter => getter.DescendantNodes().OfType<IdentifierNameSyntax>())
            .Select(name => name.Identifier.ValueText);

    private void Annotate(Owner owner)
    {
        if (!_visited.Add(owner))
        {
            return;
        }

        foreach (var member in owner.Members.Where(member => !_placed.Contains(member.Symbol.OriginalDefinition)))
        {
            if (member.LacksOffset)
            {
                AddOffset(member);
            }
            else if (
                member.IsForgotten
                && _attributes.DeclarationOf(member) is { } declaration
                && !SharesState(member, owner)
                && (owner.Attribute is null || !IsSilenced(member))
            )
            {
                AddAttribute(member, declaration);
            }
        }

        if (!owner.IsRecord && owner.FixedBits is null && EndOf(owner) is > 0 and var end)
        {
            _sizes[owner.Type] = (int)((end + SpareBits + 7) / 8 * 8);
        }
    }

    private void AddOffset(Member member)
    {
        var groupBits = member.IsGroup ? SizeOfGroup(member.ElementType) : null;
        if (
            member.Places.First().Syntax() is { } attribute
            && compilation.ContainsSyntaxTree(attribute.SyntaxTree)
            && Owners.PlacesOf(member, groupBits, compilation) is { } places
            && Reserve(member, places[0]) is { } offset
        )
        {
            _edits.Add(attribute.AddOffset(offset));
        }
    }

    private void AddAttribute(Member member, SyntaxNode declaration)
    {
        if (member.Type is IArrayTypeSymbol { IsSZArray: false })
        {
            return;
        }

        // Every write has the revision, and is faster if that shares no byte with the next field.
        var choice = member.Revision is null ? FieldChoice.For(member.ElementType) : FieldChoice.Revision;
        var bits = member.Revision is null ? choice?.Width ?? SizeOfGroup(member.ElementType) : 64;
        if (bits is not { } width)
        {
            return;
        }

        // The database gives a record with a source its first values.
        var hasSource = owners.Exists(owner =>
            owner.Attribute?.Named("UnloadAfterSeconds") is not null && Has(owner, member)
        );
        var initial = hasSource ? null : _attributes.InitialOf(member);
        var length = _attributes.LengthOf(member);
        if (member.Type is IArrayTypeSymbol && length is null)
        {
            _placed.Add(member.Symbol.OriginalDefinition);
            _edits.Add(_attributes.OnMember(declaration, choice, offset: null, length, initial));
        }
        else if (Reserve(member, new(IsSigned: false, width, 0, IsIndexed: false, length)) is { } offset)
        {
            _edits.Add(_attributes.OnMember(declaration, choice, offset, length, initial));
        }
    }

    /// <summary>Takes bits that are free in every owner of a member. Null where some owner's bits are not known.</summary>
    private long? Reserve(Member member, BitSpan bits)
    {
        var sharing = owners.FindAll(owner => Has(owner, member));
        var ends = sharing.ConvertAll(EndOf);
        if (ends.Contains(null))
        {
            return null;
        }

        // An array of whole bytes is read fastest from the start of one.
        var offset = ends.Max()!.Value;
        if (bits.Length is not null && bits.Width % 8 == 0)
        {
            offset = (offset + 7) / 8 * 8;
        }

        sharing.ForEach(owner => _ends[owner] = offset + bits.Count);
        _placed.Add(member.Symbol.OriginalDefinition);
        return offset;
    }

    private long? EndOf(Owner owner)
    {
        if (_ends.TryGetValue(owner, out var end))
        {
            return end;
        }

        var taken = new List<BitSpan>();
        foreach (var member in owner.Members.Where(member => member.IsStored && !member.LacksOffset))
        {
            var groupBits = member.IsGroup ? SizeOfGroup(member.ElementType) : null;
            if (Owners.PlacesOf(member, groupBits, compilation) is not { } places)
            {
                return null;
            }

            taken.AddRange(places);
        }

        return new FreeBits(taken, owner.NextFreeBit, owner.FixedBits).End;
    }

    /// <summary>Annotates a group, or makes one of a plain type. Null for any other type.</summary>
    private int? SizeOfGroup(ITypeSymbol type)
    {
        var group = owners.Find(owner => owner.Type.SameAs(type));
        if (group is null && AsNewGroup(type, depth: 0) is { } plain)
        {
            group = plain;
            owners.Add(plain);
        }

        if (group is { IsRecord: false })
        {
            Annotate(group);
        }

        return _sizes.TryGetValue(type, out var size) ? size : Owners.GroupBitsOf(type);
    }

    // A type with text in it, or with a way back to itself, is more likely another entity than a part of this one.
    private Owner? AsNewGroup(ITypeSymbol type, int depth)
    {
        const int MaxDepth = 4;
        if (
            depth > MaxDepth
            || type
                is not INamedTypeSymbol
                {
                    TypeKind: TypeKind.Class or TypeKind.Struct,
                    NullableAnnotation: not NullableAnnotation.Annotated
                } named
            || named.OwnerAttribute() is not null
            || _attributes.WritableSyntaxOf(named) is null
            || Owner.Obstacle(named, compilation) is not null
        )
        {
            return null;
        }

        var owner = new Owner(named, new(compilation, Location.None));
        var members = owner.Members.FindAll(member => member.IsForgotten);
        return (members.Count > 0 || owner.Members.Exists(member => member.IsStored)) && members.TrueForAll(CanBeStored)
            ? owner
            : null;

        bool CanBeStored(Member member) =>
            _attributes.DeclarationOf(member) is not null
            && (member.Type is not IArrayTypeSymbol || _attributes.LengthOf(member) is not null)
            && (
                FieldChoice.For(member.ElementType) is not null
                || member.ElementType.Has(Attributes.Group)
                || AsNewGroup(member.ElementType, depth + 1) is not null
            );
    }

    private bool IsSilenced(Member member)
    {
        var warning = Diagnostic.Create(Rules.MemberNotStored, member.Symbol.Locations.FirstOrDefault());
        return CompilationWithAnalyzers
            .GetEffectiveDiagnostics([warning], compilation)
            .All(effective => effective.IsSuppressed);
    }

    private void EditOwner(Owner owner)
    {
        var end = EndOf(owner)!.Value;
        string?[] settings =
        [
            _sizes.TryGetValue(owner.Type, out var size) ? $"Bits = {size}" : null,
            owner.NextFreeBit is null ? $"NextFreeBit = {end}" : null,
        ];
        _edits.AddRange(Owners.RaiseNextFreeBit([owner], end));
        if (string.Join(", ", settings.OfType<string>()) is { Length: > 0 } added)
        {
            var attribute = owner.Attribute?.Syntax();
            _edits.Add(
                attribute?.Append(added) ?? _attributes.OnGroup(_attributes.WritableSyntaxOf(owner.Type)!, added)
            );
        }
    }
}
