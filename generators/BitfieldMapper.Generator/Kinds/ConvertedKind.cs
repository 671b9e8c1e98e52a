using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

internal sealed record ConvertedKind(string TypeName, string ConverterType, string ConverterName) : MemberKind(TypeName)
{
    public override string Name => "Converted";
    public override KindTraits Traits => KindTraits.None;

    public static MemberKind? Recognise(Declaration declared)
    {
        if (declared.Converter is not { } converter)
        {
            return null;
        }

        var compilation = declared.Compilation;
        var converts = converter.AllInterfaces.Any(contract =>
            contract.Is("BitfieldMapper.IBitsConverter`1")
            && compilation.AreSame(contract.TypeArguments[0], declared.Type)
        );
        if (!converts || converter is not INamedTypeSymbol { IsUnboundGenericType: false } named)
        {
            return declared.Refuse(Rules.BadConverter, $"implement IBitsConverter<{declared.Type.ShortName()}>");
        }

        if (!CanConstruct(named, compilation))
        {
            return declared.Refuse(Rules.BadConverter, "be a public or internal concrete type that new() can make");
        }

        return new ConvertedKind(declared.TypeName, named.CodeName(compilation), named.Name);
    }

    public override string Describe(FieldModel field) => field.Range;

    public override string CodecCall(string arguments) =>
        $"ForConverted<{TypeName}>({arguments}, new {ConverterType}())";

    public override string LayoutArgument() => $"converter: {Spelling.Literal(ConverterName)}";

    private static bool CanConstruct(INamedTypeSymbol converter, Compilation compilation)
    {
        var needsMembers = converter
            .Lineage()
            .SelectMany(type => type.GetMembers())
            .Any(member => member is IPropertySymbol { IsRequired: true } or IFieldSymbol { IsRequired: true });
        return converter is { IsAbstract: false, IsRefLikeType: false }
            && !needsMembers
            && compilation.CanUse(converter)
            && converter.InstanceConstructors.Any(constructor =>
                constructor.Parameters.IsEmpty && compilation.CanUse(constructor)
            );
    }
}
