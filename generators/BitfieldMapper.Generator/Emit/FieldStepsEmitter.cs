using static BitfieldMapper.Generator.Spelling;
using static BitfieldMapper.Generator.StepWriter;

namespace BitfieldMapper.Generator;

/// <summary>An update's methods for one field, which its kind chooses.</summary>
internal sealed class FieldStepsEmitter
{
    private const string Policy = Library + "Overflow? overflow = null";

    private readonly StepWriter _steps;
    private readonly FieldModel _field;
    private readonly MemberKind _kind;
    private readonly string _codec;

    // The parameters that choose a group's element, and those that also choose an array's.
    private readonly string _groupIndex;
    private readonly string _indexes;

    // The argument that is the number of the array's element.
    private readonly string _element;

    public FieldStepsEmitter(StepWriter steps, RecordModel record, FieldModel field)
    {
        _steps = steps;
        _field = field;
        _kind = field.Kind;
        _codec = record.CodecOf(field);
        _groupIndex = field.Element is { } group ? $"{group.Index.TypeName} index, " : "";
        var name = field.Element is null ? "index" : "element";
        _indexes = _groupIndex + (field.IsArray ? $"{field.Index.TypeName} {name}, " : "");
        _element = field.IsArray ? field.Index.NumberOf(name) : "0";
    }

    /// <summary>The arguments that name the field, and the element if it is an array.</summary>
    private string Value => $"{_codec}, {_element}";

    private Rule Declared => new(_codec, Parameter: "", Remark: "");

    public void Write()
    {
        if (_field.Rules.IsRevision)
        {
            WriteGuard();
            return;
        }

        WriteSets();
        if (_kind is CountKind count)
        {
            WriteCountSteps(Declared);
            WriteCountSteps(Chosen(count));
            return;
        }

        if (_kind.AmountType is { } amount && _field.IsOrdered)
        {
            WriteAmountSteps(amount);
        }

        WriteGuard();
        WriteOrderSteps();
        if (_kind.Has(KindTraits.Flags))
        {
            WriteFlagSteps();
        }

        if (_kind.Refusal(_field) is var (verbs, why))
        {
            Array.ForEach(verbs, verb =>
                _steps.Refusal(_field.Accessibility, _steps.FreeOfOwnSteps(verb + _field.Alias), why)
            );
        }
    }

    private Rule Chosen(CountKind count)
    {
        var (type, name) = count.ChosenRule;
        return new(
            $"{Library}FieldCodecs.With({_codec}, {name})",
            $", {Library}{type} {name}",
            $" The given {name} takes the place of the declared one."
        );
    }

    private void WriteGuard() =>
        Step(
            "Requires this value in",
            $"Require{_field.Alias}",
            $"{_kind.TypeName} value",
            $"AddGuard({Value}, value, value)"
        );

    private void WriteSets()
    {
        Step("Sets", $"Set{_field.Alias}", $"{_kind.TypeName} value", $"AddSet({Value}, value)");
        if (_field.IsArray)
        {
            var signature = $"Set{_field.Alias}({_groupIndex}{_kind.TypeName}[] values)";
            _steps.Method(
                $"Sets all of {_field.Describe()}",
                _field.Accessibility,
                signature,
                $"AddSet({_codec}, values)"
            );
        }
    }

    private void WriteCountSteps(Rule rule)
    {
        if (_kind.Has(KindTraits.Refills))
        {
            WriteSpendAndRestore(rule);
        }
        else
        {
            WriteIncrement(rule);
        }

        WriteRangeGuards(rule, "long", $"{Steps}RequireCount(this, {rule.Codec}", "long.MinValue", "long.MaxValue");
    }

    // With a schedule, the optional policy keeps a call such as IncrementX(1, null) unambiguous.
    private void WriteIncrement(Rule rule) =>
        Step(
            "Adds to",
            $"Increment{_field.Alias}",
            $"long by{rule.Parameter}, {Policy}",
            $"AddIncrement({rule.Codec}, {_element}, by, overflow)",
            rule.Remark
        );

    private void WriteAmountSteps(string amount)
    {
        var increment = $"Increment{_field.Alias}";
        if (amount == "long")
        {
            WriteIncrement(Declared);
        }
        else
        {
            var call = $"{Steps}Increment(update, {Value}, by, overflow)";
            Extension("Adds to", _steps.FreeOfOwnSteps(increment), $"{amount} by, {Policy}", call);
        }

        Extension(
            "Takes an amount of 0 or more, or refuses if that would go below the least value of",
            _steps.FreeName($"Spend{_field.Alias}"),
            $"{amount} amount",
            $"{Steps}Spend(update, {Value}, amount)"
        );
    }

    private void WriteOrderSteps()
    {
        var type = _kind.PlainTypeName;
        if (_kind is NullableKind && _kind.Has(KindTraits.Ordered))
        {
            // An open end is null and not the type's limit, so that widening the member keeps its receipts.
            WriteRangeGuards(Declared with { Remark = " Null is refused." }, type, $"AddGuard({Value}", "null", "null");
        }
        else if (_field.IsOrdered)
        {
            WriteRangeGuards(Declared, type, $"AddGuard({Value}", $"{type}.MinValue", $"{type}.MaxValue");
        }

        if (_field.IsOrdered)
        {
            Step(
                "Keeps the greater of this value and",
                _steps.FreeName($"Raise{_field.Alias}"),
                $"{type} value",
                $"{Steps}Raise(this, {Value}, value)"
            );
            Step(
                "Keeps the lesser of this value and",
                _steps.FreeName($"Lower{_field.Alias}"),
                $"{type} value",
                $"{Steps}Lower(this, {Value}, value)"
            );
        }
    }

    private void WriteRangeGuards(Rule rule, string type, string callStart, string least, string greatest)
    {
        Guard("Requires a value from min to max, both included, in", "Between", $"{type} min, {type} max", "min, max");
        Guard("Requires min or more in", "AtLeast", $"{type} min", $"min, {greatest}");
        Guard("Requires max or less in", "AtMost", $"{type} max", $"{least}, max");

        void Guard(string summary, string suffix, string parameters, string range) =>
            Step(
                summary,
                $"Require{_field.Alias}{suffix}",
                parameters + rule.Parameter,
                $"{callStart}, {range})",
                rule.Remark
            );
    }

    private void WriteFlagSteps()
    {
        var name = _field.Alias;
        Flags("Sets these flags, and leaves the others, in", $"Add{name}", "WriteFlags", "true");
        Flags("Clears these flags, and leaves the others, in", $"Remove{name}", "WriteFlags", "false");
        Flags("Requires all of these flags in", $"Require{name}Has", "RequireFlags", "true");
        Flags("Requires none of these flags in", $"Require{name}Lacks", "RequireFlags", "false");

        void Flags(string summary, string method, string helper, string set) =>
            Step(
                summary,
                _steps.FreeName(method),
                $"{_kind.TypeName} flags",
                $"{Steps}{helper}(this, {Value}, flags, set: {set})"
            );
    }

    private void WriteSpendAndRestore(Rule rule)
    {
        Count("Requires this amount in, and takes it from,", "Spend");
        Count("Gives this amount, up to the maximum, to", "Restore");

        void Count(string summary, string verb) =>
            Step(
                summary,
                _steps.FreeName(verb + _field.Alias),
                $"long amount{rule.Parameter}",
                $"{Steps}{verb}(this, {rule.Codec}, amount)",
                rule.Remark
            );
    }

    private void Step(string summary, string name, string parameters, string call, string remark = "") =>
        _steps.Method(
            $"{summary} {_field.Describe()}{remark}",
            _field.Accessibility,
            $"{name}({_indexes}{parameters})",
            call
        );

    private void Extension(string summary, string name, string parameters, string call) =>
        _steps.Extension($"{summary} {_field.Describe()}", _field.Accessibility, name, _indexes + parameters, call);

    /// <summary>The rule that a step goes by: the declared one, or one that it is given.</summary>
    private readonly record struct Rule(string Codec, string Parameter, string Remark);
}
