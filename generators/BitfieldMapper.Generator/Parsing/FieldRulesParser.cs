using System.Globalization;
using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>
/// Reads a field's bounds and initial value. Whatever passes here must pass the library's RuleChecks.
/// </summary>
internal sealed class FieldRulesParser(Member member, FieldModel field, bool isPacked, Findings findings)
{
    private readonly AttributeData _bits = member.Bits.First();

    private long? Min => _bits.Named("Min") as long?;

    private long? Max => _bits.Named("Max") as long?;

    /// <summary>Null after an error.</summary>
    public FieldRulesModel? Parse()
    {
        if (field.Kind is CountKind || member.Refills.Any() || member.Resets.Any())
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

        // A constant without a value is an array, which no kind takes.
        if (field.Kind.WantedInitial(value is null ? null : type, member) is { } wanted)
        {
            return $"has an Initial of type {type?.ShortName()}; use {wanted}";
        }

        var number = ToNumber(value!);
        var readable = field.Kind.Readable;
        var least = Math.Max(Min ?? field.Bits.Min, readable.Min);
        var greatest = Math.Min(Max ?? field.Bits.Max, readable.Max);
        if (number < least || number > greatest)
        {
            return FormattableString.Invariant(
                $"has the Initial {number}, but holds {least} to {greatest}; change one of them"
            );
        }

        // The build before deploy 1 must be able to read a new record.
        if (field.Move is { HasStarted: false, Old: var old } && !old.Holds((long)number))
        {
            return FormattableString.Invariant(
                $"has the Initial {number}, but starts in its old place, which holds {old.Range}; keep Initial within that until deploy 2"
            );
        }

        return null;
    }

    private static decimal ToNumber(object value) => Convert.ToDecimal(value, CultureInfo.InvariantCulture);

    private string? BoundsProblem()
    {
        if (Min is null && Max is null)
        {
            return null;
        }

        if (!field.Kind.Has(KindTraits.Bounds))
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

        var advice = isPacked ? "a packed record cannot have Initial, so let them include zero" : "set Initial";
        return $"starts at zero, which is outside its bounds; {advice}";
    }
}
