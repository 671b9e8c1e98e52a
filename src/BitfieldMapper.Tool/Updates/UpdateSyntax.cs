using System.Diagnostics;
using System.Text.RegularExpressions;

namespace BitfieldMapper.Tool;

/// <summary>
/// Turns changes and conditions into the library's steps. One that cannot be read is a
/// <see cref="FormatException"/> that gives its position.
/// </summary>
internal sealed partial class UpdateSyntax(RecordLayout layout)
{
    /// <summary>The conditions come first, so they test the record as it was.</summary>
    public Step[] Parse(string[] conditions, string[] changes)
    {
        Step[] steps = [.. ParseEach(conditions, "Condition", Condition), .. ParseEach(changes, "Change", Change)];
        return steps.Length < RecordLimits.MaxUpdateSteps
            ? steps
            : throw new FormatException($"An update takes fewer than {RecordLimits.MaxUpdateSteps} steps.");
    }

    private static List<Step> ParseEach(string[] texts, string noun, Func<string, Step[]> parse)
    {
        var steps = new List<Step>();
        for (var i = 0; i < texts.Length; i++)
        {
            try
            {
                steps.AddRange(parse(texts[i]));
            }
            catch (Exception error) when (error is FormatException or ArgumentException)
            {
                throw new FormatException($"{noun} {i + 1}: {ErrorText.Of(error)}", error);
            }
        }

        return steps;
    }

    private static long Amount(string text, FieldLayout field)
    {
        var amount = field.Meaning.ParseNumber(text);
        if (amount >= 0 && amount <= long.MaxValue)
        {
            return (long)amount;
        }

        // A count's advice is about the text of its exports.
        var advice = amount is null && !field.IsCount ? field.Meaning.AdviceOn(text) : null;
        var scale = field.Rules.Scale;
        var wanted = scale == 0 ? "a whole amount" : $"an amount with at most {Scaling.DescribePlaces(scale)},";
        throw new FormatException(
            $"{field.Name} takes {wanted} from 0 up here, not {UserText.Quote(text)}. {advice}".TrimEnd()
        );
    }

    private static ValueRange RangeOf(string comparison, Int128 value)
    {
        // One past a long is as good as any further value, and leaves room to step.
        value = Int128.Clamp(value, (Int128)long.MinValue - 1, (Int128)long.MaxValue + 1);
        (Int128 min, Int128 max) = comparison switch
        {
            "=" or "==" => (value, value),
            "<" => (long.MinValue, value - 1),
            "<=" => (long.MinValue, value),
            ">" => (value + 1, long.MaxValue),
            ">=" => (value, long.MaxValue),
            _ => throw new UnreachableException(comparison),
        };
        return ValueRange.Between(min, max);
    }

    [GeneratedRegex(@"^\s*(?<field>[\w\[\].]+)\s*(?<operator>[+-]?=)\s*(?<value>\S.*)$")]
    private static partial Regex ChangeSyntax();

    [GeneratedRegex(
        @"^\s*(?<field>[\w\[\].]+)(\s*(?<operator>[<>=]=|[<>=])|\s+(?<operator>has|lacks)\s)\s*(?<value>\S.*)$"
    )]
    private static partial Regex ConditionSyntax();

    private Step[] Condition(string text)
    {
        if (ConditionSyntax().Match(text) is not { Success: true } match)
        {
            throw new FormatException(
                "Write a field, one of = < <= > >= has lacks, and a value. Put it in quotes, as in --if 'Gold>=10', because a shell takes < and > for itself."
            );
        }

        var (field, index) = FieldName.Parse(match.Groups["field"].Value, layout);
        var comparison = match.Groups["operator"].Value;
        var value = match.Groups["value"].Value;
        if (comparison is "has" or "lacks")
        {
            var kind = comparison == "has" ? StepKind.RequireHas : StepKind.RequireLacks;
            return field.Meaning.Has(KindTraits.Flags)
                ? [new(kind, field, index, FieldValues.Parse(value, layout.Name, field))]
                : throw new FormatException($"{field.Name} holds no flags. Compare it with = < <= > or >=.");
        }

        if (field.Meaning.Has(KindTraits.Flags) && comparison is not ("=" or "=="))
        {
            throw new FormatException($"{field.Name} holds flags. Test it with =, has or lacks.");
        }

        if (field.IsCount)
        {
            var counts = RangeOf(comparison, Amount(value, field));
            return [new(StepKind.RequireCount, field, index, counts.Min, counts.Max)];
        }

        if (field.IsShifted && FieldValues.SpellsNull(value) && comparison is not ("=" or "=="))
        {
            throw new FormatException("Null is neither less nor greater than a number. Test for it with =.");
        }

        var range = RangeOf(comparison, FieldValues.ParseUnbounded(value, layout.Name, field));
        return [new(StepKind.Require, field, index, range.Min, range.Max)];
    }

    private Step[] Change(string text)
    {
        if (ChangeSyntax().Match(text) is not { Success: true } match)
        {
            throw new FormatException("Write a field, one of = += -=, and a value, such as Gold+=500.");
        }

        var (field, index) = FieldName.Parse(match.Groups["field"].Value, layout);
        var value = match.Groups["value"].Value;
        return match.Groups["operator"].Value switch
        {
            "=" when NumberText.InAscii(value).StartsWith('+') => throw new FormatException(
                $"Write += to add to {field.Name}, or leave out the + to set it."
            ),
            "=" when field.IsCount => SetCount(field, Amount(value, field)),
            "=" => [new(StepKind.Set, field, index, FieldValues.Parse(value, layout.Name, field))],
            "+=" => [Move(field, index, value, adds: true)],
            "-=" => [Move(field, index, value, adds: false)],
            var other => throw new UnreachableException(other),
        };
    }

    // From one end and then by an amount, so that the steps hold no time and a token can repeat
    // them.
    private Step[] SetCount(FieldLayout field, long count)
    {
        var range = field.Refill is null ? field.Bounds : new(0, field.Refill.Max);
        if (!range.Contains(count))
        {
            throw new FormatException(
                $"{layout.Name}.{field.Name} cannot hold {count}: it holds {range.Min} to {range.Max}."
            );
        }

        if (field.Refill is not null)
        {
            return [Steps.Restore(field, range.Max), Steps.Spend(layout.Name, field, range.Max - count)];
        }

        return
        [
            Steps.Increment(layout.Name, field, 0, -field.Reset!.CountType.MaxValue, Overflow.Saturate),
            Steps.Increment(layout.Name, field, 0, count - range.Min, Overflow.Saturate),
        ];
    }

    private Step Move(FieldLayout field, int index, string value, bool adds)
    {
        if (field.Meaning.Has(KindTraits.Flags))
        {
            var flags = FieldValues.Parse(value, layout.Name, field);
            return new(adds ? StepKind.AddFlags : StepKind.RemoveFlags, field, index, flags);
        }

        if (!field.Meaning.Has(KindTraits.Adds) || (field.Rules.IsNullable && !field.IsShifted))
        {
            throw new FormatException($"{field.Name} cannot be added to. Set it with =.");
        }

        var amount = Amount(value, field);
        if (field.Refill is not null)
        {
            return adds ? Steps.Restore(field, amount) : Steps.Spend(layout.Name, field, amount);
        }

        // Nobody who grants gold means it to wrap to a small number.
        var policy = field.Overflow == Overflow.Wrap ? Overflow.Fail : field.Overflow;
        return Steps.Increment(layout.Name, field, index, adds ? amount : -amount, policy);
    }
}
