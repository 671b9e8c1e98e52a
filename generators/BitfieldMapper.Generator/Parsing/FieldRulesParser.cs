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

    private MemberKind Kind { get; } = field.Kind;

    /// <summary>Null after an error.</summary>
    public FieldRulesModel? Parse()
    {
        if (Kind is CountKind || member.Refills.Any() || member.Resets.Any())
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
            Min = Min is { } min ? Kind.StoredOf(min) : null,
            Max = Max is { } max ? Kind.StoredOf(max) : null,
            Initial = value is null ? null : Kind.StoredOf(ToNumber(value)!.Value),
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
        if (Kind.WantedInitial(value is null ? null : type, member) is { } wanted)
        {
            return $"has an Initial of type {type?.ShortName()}; use {wanted}";
        }

        var least = Min ?? Kind.ValueOf(Math.Max(field.Bits.Min, Kind.Readable.Min));
        var greatest = Max ?? Kind.ValueOf(Math.Min(field.Bits.Max, Kind.Readable.Max));
        if (ToNumber(value!) is not { } number || number < least || number > greatest)
        {
            return FormattableString.Invariant(
                $"has the Initial {(object?)ToNumber(value!) ?? value}, but holds {least} to {greatest}; change one of them"
            );
        }

        if (Kind.InitialProblem(number) is { } problem)
        {
            return FormattableString.Invariant($"has the Initial {number}, which {problem}");
        }

        // The build before deploy 1 must be able to read a new record.
        if (field.Move is { HasStarted: false, Old: var old } && !old.Holds(Kind.StoredOf(number)))
        {
            return FormattableString.Invariant(
                $"has the Initial {number}, but starts in its old place, which holds {Kind.DescribeRange(old.Min, old.Max)}; keep Initial within that until deploy 2"
            );
        }

        return null;
    }

    /// <summary>Null for a floating-point constant that is not finite, or lies beyond every field.</summary>
    public static decimal? ToNumber(object value) =>
        Math.Abs(Convert.ToDouble(value, CultureInfo.InvariantCulture)) < 1e28
            ? Convert.ToDecimal(value, CultureInfo.InvariantCulture)
            : null;

    private bool Holds(long? bound) => !(bound < Kind.ValueOf(field.Bits.Min) || bound > Kind.ValueOf(field.Bits.Max));

    private string? BoundsProblem()
    {
        if (Min is null && Max is null)
        {
            return null;
        }

        if (!Kind.Has(KindTraits.Bounds))
        {
            return "has Min or Max, which only a number without a converter or a count can have; remove them";
        }

        if (!Holds(Min) || !Holds(Max))
        {
            return $"has a bound outside {field.Bits.Type} ({field.Range}); change the bound, or widen the field";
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
        if (!excludesZero || Kind.IsNullable)
        {
            return null;
        }

        var advice = isPacked ? "a packed record cannot have Initial, so let them include zero" : "set Initial";
        return $"starts at zero, which is outside its bounds; {advice}";
    }
}
