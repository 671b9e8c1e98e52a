using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>Reads a record's expiry and ids. Whatever passes here must pass the library's RuleChecks.</summary>
internal sealed class RecordRulesParser(
    INamedTypeSymbol record,
    AttributeData attribute,
    Compilation compilation,
    Findings findings
)
{
    private readonly bool _isPacked = attribute.Named("RecordsPerKey") is not null;
    private readonly long? _seconds = attribute.Named("ExpiresAfterSeconds") as long?;
    private readonly bool _slides = attribute.Named("SlidingExpiry") is true;
    private readonly long? _maxId = attribute.Named("MaxId") as long?;
    private readonly ITypeSymbol? _id = attribute.Named("Id") as ITypeSymbol;

    public RecordRulesModel Parse()
    {
        if (ExpiryProblem() is { } badExpiry)
        {
            findings.Add(Rules.BadExpiry, findings.RecordAttribute, record.Name, badExpiry);
        }

        if (IdProblem() is { } badId)
        {
            findings.Add(Rules.BadIdRule, findings.RecordAttribute, record.Name, badId);
        }

        return new(_seconds, _slides, BuiltInIdType(), _maxId, attribute.Named("UnloadAfterSeconds") as long?);
    }

    /// <summary>Null unless Id is the user's own type, and a sequence can hold it.</summary>
    public OwnIdModel? OwnId()
    {
        if (_id is not INamedTypeSymbol { IsRefLikeType: false } id || BuiltInIdType() is not null)
        {
            return null;
        }

        if (id.Is(LibraryTypes.RecordId) || !IsThroughout(id, IsUsable))
        {
            return null;
        }

        var accessibility = IsThroughout(id, Symbols.IsPublic) ? "public" : "internal";
        return new(id.CodeName(compilation), accessibility);
    }

    private static bool IsThroughout(INamedTypeSymbol type, Func<INamedTypeSymbol, bool> test) =>
        test(type)
        && type.Nesting()
            .SelectMany(level => level.TypeArguments)
            .OfType<INamedTypeSymbol>()
            .All(argument => IsThroughout(argument, test));

    private bool IsUsable(INamedTypeSymbol type) => type.TypeKind != TypeKind.Error && compilation.CanUse(type);

    private string? ExpiryProblem()
    {
        if (_isPacked && (_seconds is not null || _slides))
        {
            return "is packed, so its records share keys and cannot expire; remove the expiry, or the packing";
        }

        if (_seconds is < 1 or > RecordLimits.MaxExpirySeconds)
        {
            return $"has an ExpiresAfterSeconds outside 1 to {RecordLimits.MaxExpirySeconds}; leave it out for a record that never expires";
        }

        if (_slides && _seconds is null)
        {
            return "has SlidingExpiry without a time; set ExpiresAfterSeconds";
        }

        return null;
    }

    private string? IdProblem()
    {
        if (_maxId < 0)
        {
            return "has a MaxId below 0; give the greatest id";
        }

        // An unknown type may be another generator's output, which only the analyzer can see.
        if (_id is null || _id.OriginalDefinition.TypeKind == TypeKind.Error)
        {
            return null;
        }

        var builtIn = BuiltInIdType();
        if (builtIn is null && !IsOwnIdType(_id))
        {
            return $"has the Id type {_id.ShortName()}; use an integer type, Guid, string, or a type with an implicit conversion to RecordId";
        }

        var isText = builtIn is "guid" or "string";
        if (isText && _isPacked)
        {
            return $"is packed, so its ids are dense integers, not {_id.ShortName()}; number them with an IdMap";
        }

        if (isText && _maxId is not null)
        {
            return $"has MaxId, so its ids are integers, not {_id.ShortName()}; remove MaxId";
        }

        return null;
    }

    private bool IsOwnIdType(ITypeSymbol id)
    {
        // A char or an nint converts too, but only by way of another integer type.
        if (id is not INamedTypeSymbol { SpecialType: SpecialType.None, IsUnboundGenericType: false })
        {
            return false;
        }

        var library = attribute.AttributeClass!.ContainingAssembly;
        var recordId = library.GetTypeByMetadataName(LibraryTypes.RecordId)!;
        return compilation.ClassifyCommonConversion(id, recordId).IsImplicit;
    }

    private string? BuiltInIdType()
    {
        if (_id?.SpecialType == SpecialType.System_String)
        {
            return "string";
        }

        return (_id as INamedTypeSymbol).Is("System.Guid") ? "guid" : IntegerType.Of(_id)?.Keyword;
    }
}
