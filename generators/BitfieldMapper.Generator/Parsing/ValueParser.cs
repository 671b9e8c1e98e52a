using System.Globalization;
using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>
/// Decides how a member's type maps to its bits, and checks that every stored number has a value.
/// </summary>
internal sealed class ValueParser(
    Member member,
    BitSpan bits,
    Compilation compilation,
    Findings findings
)
{
    /// <summary>Null after an error.</summary>
    public ValueModel? Parse(ITypeSymbol type, ITypeSymbol? converter)
    {
        if (
            type.TypeKind == TypeKind.Error
            || converter?.TypeKind == TypeKind.Error
                && converter is not INamedTypeSymbol { IsUnboundGenericType: true }
        )
        {
            // It may be another generator's output, which this one cannot see, so the compiler may
            // have nothing to say.
            return Refuse(
                Rules.UnusableMember,
                "its type or its converter is not known here; declare it in source or in a referenced assembly"
            );
        }

        if (converter is not null)
        {
            return ParseConverted(type, converter);
        }

        if (type.SpecialType == SpecialType.System_Boolean)
        {
            return bits.Type == "u1"
                ? new(ValueKind.Boolean, "bool")
                : TooNarrow(type, "use u1 for a bool", fix: null);
        }

        if (type is INamedTypeSymbol { EnumUnderlyingType: not null } enumType)
        {
            return ParseEnum(enumType);
        }

        if (IntegerType.Of(type) is { } integer)
        {
            return ParseInteger(type, integer);
        }

        return ParseTime(type)
            ?? ParseCount(type)
            ?? Refuse(Rules.UnsupportedMemberType, type.ShortName());
    }

    private ValueModel? ParseTime(ITypeSymbol type)
    {
        var named = type as INamedTypeSymbol;
        var isNullable = named.Is("System.Nullable`1");
        var plain = isNullable ? named!.TypeArguments[0] as INamedTypeSymbol : named;
        ValueKind? kind = plain?.Name switch
        {
            "DateOnly" => ValueKind.Date,
            "DateTime" or "DateTimeOffset" => ValueKind.Timestamp,
            "TimeSpan" => ValueKind.Duration,
            _ => null,
        };
        if (kind is null || !plain.Is($"System.{plain!.Name}"))
        {
            return null;
        }

        return new(kind.Value, type.CodeName(compilation))
        {
            IsNullable = isNullable,
            IsDateTime = plain.Name == "DateTime",
        };
    }

    private ValueModel? ParseCount(ITypeSymbol type)
    {
        var named = type as INamedTypeSymbol;
        if (named.Is(LibraryTypes.RefillingCount))
        {
            return new(ValueKind.Refilling, type.CodeName(compilation));
        }

        if (named.Is(LibraryTypes.ResettingCount))
        {
            return new(ValueKind.Resetting, type.CodeName(compilation));
        }

        return null;
    }

    private ValueModel? ParseInteger(ITypeSymbol type, IntegerType integer)
    {
        var wider = IntegerType.Narrowest(bits).Keyword;
        return integer.Holds(bits)
            ? new(ValueKind.Number, integer.Keyword) { IsWiderThanField = integer.Exceeds(bits) }
            : TooNarrow(type, $"make it {wider}, or narrow the field", wider);
    }

    private ValueModel? ParseEnum(INamedTypeSymbol type)
    {
        if (
            IntegerType.Of(type.EnumUnderlyingType) is not { } underlying
            || !underlying.Holds(bits)
        )
        {
            return TooNarrow(
                type,
                $"base the enum on {IntegerType.Narrowest(bits).Keyword}, or narrow the field",
                fix: null
            );
        }

        var values = new List<(string, long)>();
        foreach (
            var constant in type.GetMembers()
                .OfType<IFieldSymbol>()
                .Where(field => field.HasConstantValue)
        )
        {
            var value = Convert.ToDecimal(constant.ConstantValue, CultureInfo.InvariantCulture);
            if (value < bits.Min || value > bits.Max)
            {
                return Refuse(
                    Rules.EnumValueTooLarge,
                    $"{type.Name}.{constant.Name}",
                    value,
                    bits.Type,
                    bits.Range
                );
            }

            values.Add((constant.Name, (long)value));
        }

        return new(
            type.Has("System.FlagsAttribute") ? ValueKind.Flags : ValueKind.Enum,
            type.CodeName(compilation)
        )
        {
            UnderlyingType = underlying.Keyword,
            IsWiderThanField = underlying.Exceeds(bits),
            EnumValues = new(values),
        };
    }

    private ValueModel? ParseConverted(ITypeSymbol type, ITypeSymbol converter)
    {
        var converts = converter.AllInterfaces.Any(contract =>
            contract.Is("BitfieldMapper.IBitsConverter`1")
            && compilation.AreSame(contract.TypeArguments[0], type)
        );
        if (!converts || converter is not INamedTypeSymbol { IsUnboundGenericType: false } named)
        {
            return Refuse(Rules.BadConverter, $"implement IBitsConverter<{type.ShortName()}>");
        }

        var needsMembers = named
            .Lineage()
            .SelectMany(part => part.GetMembers())
            .Any(part =>
                part is IPropertySymbol { IsRequired: true } or IFieldSymbol { IsRequired: true }
            );
        var constructible =
            named is { IsAbstract: false, IsRefLikeType: false }
            && !needsMembers
            && compilation.CanUse(named)
            && named.InstanceConstructors.Any(constructor =>
                constructor.Parameters.IsEmpty && compilation.CanUse(constructor)
            );
        return constructible
            ? new(ValueKind.Converted, type.CodeName(compilation))
            {
                Converter = (named.CodeName(compilation), named.Name),
            }
            : Refuse(
                Rules.BadConverter,
                "be a public or internal concrete type that new() can make"
            );
    }

    private ValueModel? TooNarrow(ITypeSymbol type, string advice, string? fix)
    {
        findings.AddWithFix(
            Rules.NarrowMember,
            member.Location,
            fix,
            member.Name,
            type.ShortName(),
            bits.Type,
            bits.Range,
            advice
        );
        return null;
    }

    private ValueModel? Refuse(DiagnosticDescriptor rule, params object[] details)
    {
        findings.Add(rule, member.Location, [member.Name, .. details]);
        return null;
    }
}
