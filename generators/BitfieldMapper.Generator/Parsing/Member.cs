using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>
/// A field or property of a record, with every symbol that may carry its attributes: overridden
/// properties, backing fields and constructor parameters.
/// </summary>
internal sealed class Member(ISymbol symbol)
{
    public ISymbol Symbol => symbol;

    public string Name => symbol.Name;

    public ITypeSymbol Type => symbol is IPropertySymbol property ? property.Type : ((IFieldSymbol)symbol).Type;

    /// <summary>An array's element type, and otherwise the member's own.</summary>
    public ITypeSymbol ElementType => (Type as IArrayTypeSymbol)?.ElementType ?? Type;

    public bool IsRequired => symbol is IPropertySymbol { IsRequired: true } or IFieldSymbol { IsRequired: true };

    public List<ISymbol> Carriers { get; } = [symbol];

    /// <summary>Whether a member of the same name in a derived type hides this one.</summary>
    public bool IsHidden { get; set; }

    public IEnumerable<AttributeData> Bits => AttributesNamed(Attributes.Bits);

    /// <summary>Its [Bits] and its [BitsAt].</summary>
    public IEnumerable<AttributeData> Places => Bits.Concat(AttributesNamed(Attributes.BitsAt));

    public bool IsStored => Places.Any();

    public bool IsGroup => IsStored && !Bits.Any();

    /// <summary>Whether its attribute leaves the offset to a code fix.</summary>
    public bool LacksOffset =>
        Places.FirstOrDefault() is { } place
        && place.IsBound()
        && place.ConstructorArguments.Length < (IsGroup ? 1 : 2);

    /// <summary>Whether it holds state that is lost, with nothing to say that this is meant.</summary>
    public bool IsForgotten
    {
        get
        {
            var holdsState =
                symbol is IFieldSymbol or IPropertySymbol { IsIndexer: false, SetMethod: not null }
                || Carriers.Exists(carrier => carrier is IFieldSymbol);
            var isVisible = symbol is { IsStatic: false, DeclaredAccessibility: not Accessibility.Private };
            return holdsState && isVisible && !IsMarkedNotStored && !IsStored;
        }
    }

    public IEnumerable<AttributeData> Refills => AttributesNamed(Attributes.Refills);

    public IEnumerable<AttributeData> Resets => AttributesNamed(Attributes.Resets);

    public IEnumerable<AttributeData> Moves => Carriers.SelectMany(Attributes.Moves);

    public AttributeData? Journaled => AttributesNamed(Attributes.Journaled).FirstOrDefault();

    public AttributeData? Revision => AttributesNamed(Attributes.Revision).FirstOrDefault();

    public bool IsMarkedNotStored => AttributesNamed(Attributes.NotStored).Any();

    public Location? Location => Places.FirstOrDefault()?.SourceLocation();

    public Location? MoveLocation => Moves.FirstOrDefault()?.SourceLocation();

    public IMethodSymbol? InitAccessor =>
        Properties.Select(property => property.SetMethod).FirstOrDefault(setter => setter is { IsInitOnly: true });

    public bool IsReadable(Compilation compilation) =>
        compilation.CanUse(symbol)
        && (symbol is IFieldSymbol || Properties.Any(property => compilation.CanUse(property.GetMethod)));

    public bool IsWritable(Compilation compilation) =>
        symbol is IFieldSymbol { IsReadOnly: false }
        || Properties.Any(property => compilation.CanUse(property.SetMethod));

    // An override may declare one accessor and inherit the other.
    private IEnumerable<IPropertySymbol> Properties => Carriers.OfType<IPropertySymbol>();

    private IEnumerable<AttributeData> AttributesNamed(string name) =>
        Carriers.SelectMany(carrier => carrier.AttributesNamed(name));
}
