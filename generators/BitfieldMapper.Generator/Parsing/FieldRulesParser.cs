using System.Globalization;
using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>
/// Reads a field's bounds and initial value. Whatever passes here must pass the library's
/// RuleChecks.
/// </summary>
internal sealed class FieldRulesParser(
    Member member,
    FieldModel field,
    bool isPacked,
    Findings findings
)
{
    private readonly AttributeData _bits = member.Bits.First();

    private long? Min => _bits.Named("Min") as long?;

    private long? Max => _bits.Named("Max") as long?;

    /// <summary>Null after an error.</summary>
    public FieldRulesModel? Parse()
    {
        if (field.Value.IsCount || member.Refills.Any() || member.Resets.Any())
        {
            return new CountParser(member, field, findings).Parse();
        }

        if (BoundsProblem() is { } badBounds)
        {
            findings.Add(Rules.BadBounds, member.Location, member.Name, badBounds);
            return null;
        }

        var initial = _bits.NamedConstant("Initial");
        var value = initial.Kind == TypedConstantKind.Array ? null : initial.Value;
        var problem = initial.IsNull ? ZeroStartProblem() : InitialProblem(value, initial.Type);
        if (problem is not null)
        {
            findings.Add(Rules.BadInitial, member.Location, member.Name, problem);
            return null;
        }

        return new()
        {
            Min = Min,
            Max = Max,
            Initial = value is null ? null : (long)ToNumber(value),
        };
    }

    /// <summary>Why a constant cannot be the field's Initial; null if it can.</summary>
    public string? InitialProblem(object? value, ITypeSymbol? type)
    {
        if (isPacked)
        {
            return "has Initial, but a packed record shares its key and always starts as zeros; remove Initial, or the packing";
        }

        if (value is null || !TakesInitialOf(type))
        {
            return $"has an Initial of type {type?.ShortName()}; use {WantedInitial()}";
        }

        var number = ToNumber(value);
        var readable = ReadableRange(field.Value.Kind);
        var least = Math.Max(Min ?? field.Bits.Min, readable.Min);
        var greatest = Math.Min(Max ?? field.Bits.Max, readable.Max);
        if (number < least || number > greatest)
        {
            return FormattableString.Invariant(
                $"has the Initial {number}, but holds {least} to {greatest}; change one of them"
            );
        }

        return null;
    }

    // The stored numbers that have a value: the years 1 to 9999, and what a TimeSpan holds.
    private static (long Min, long Max) ReadableRange(ValueKind kind) =>
        kind switch
        {
            ValueKind.Date => (-719_162, 2_932_896),
            ValueKind.Timestamp => (-62_135_596_800, 253_402_300_799),
            ValueKind.Duration => (-922_337_203_685_477, 922_337_203_685_477),
            _ => (long.MinValue, long.MaxValue),
        };

    private static decimal ToNumber(object value) =>
        Convert.ToDecimal(value, CultureInfo.InvariantCulture);

    private string? BoundsProblem()
    {
        if (Min is null && Max is null)
        {
            return null;
        }

        if (field.Value.Kind != ValueKind.Number)
        {
            return "has Min or Max, which only an integer without a converter or a count can have; remove them";
        }

        if (!field.Bits.Holds(Min ?? 0) || !field.Bits.Holds(Max ?? 0))
        {
            return $"has a bound outside {field.Bits.Type} ({field.Bits.Range}); change the bound, or widen the field";
        }

        if (Min > Max)
        {
            return "has a Min above its Max; swap them";
        }

        return field.Overflow == "Wrap" ? Rules.BoundsCannotWrap : null;
    }

    private string? ZeroStartProblem()
    {
        var excludesZero = Min > 0 || Max < 0;
        if (!excludesZero)
        {
            return null;
        }

        var advice = isPacked
            ? "a packed record cannot have Initial, so let them include zero"
            : "set Initial";
        return $"starts at zero, which is outside its bounds; {advice}";
    }

    private bool TakesInitialOf(ITypeSymbol? type)
    {
        if (field.Value.Kind == ValueKind.Boolean || field.Value.IsEnum)
        {
            return type.SameAs(member.ElementType);
        }

        return IntegerType.Of(type) is not null;
    }

    private string WantedInitial() =>
        field.Value.Kind switch
        {
            ValueKind.Number => "an integer",
            ValueKind.Boolean => "true or false",
            ValueKind.Enum or ValueKind.Flags => $"a member of {member.ElementType.ShortName()}",
            _ => "an integer, which is the stored number",
        };
}
