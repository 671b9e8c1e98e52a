using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

/// <summary>The update class: a method for each step that the record and its fields allow.</summary>
internal sealed class UpdateEmitter(CodeWriter code, RecordModel record)
{
    private const string Steps = Library + "UpdateSteps.";

    // Users' extension methods are only searched for names that start with one of these.
    private static readonly string[] YieldingVerbs =
    [
        "Raise",
        "Lower",
        "Add",
        "Remove",
        "Require",
        "Spend",
        "Restore",
        "Expire",
        "WithNote",
    ];

    public static bool StartsAsStepDoes(string name) =>
        Array.Exists(YieldingVerbs, verb => name.StartsWith(verb, StringComparison.Ordinal));

    public void Write()
    {
        code.Summary(
            $"An all-or-nothing update of one <c>{record.Name}</c>. Steps run in the order added; each method returns this update."
        );
        code.MarkAsGenerated();
        code.Block(
            $"{record.Accessibility} sealed class {record.Update} : {Library}RecordUpdate<{record.TypeName}>",
            WriteMembers
        );
    }

    private static string IndexParameter(FieldModel field) => field.IsArray ? "int index, " : "";

    private static string IndexArgument(FieldModel field) => field.IsArray ? "index" : "0";

    private void WriteMembers()
    {
        code.Summary("Starts an update with no steps.");
        code.Line($"public {record.Update}() : base({record.Qualify(record.Codec)}.Instance) {{ }}");
        foreach (var field in record.Fields)
        {
            WriteSteps(field);
        }

        if (record.RecordsPerKey is null)
        {
            WriteKeySteps();
        }

        if (record.IsJournaled)
        {
            code.Summary(
                "Says why the update is made, in 1 to 256 characters, for its entries in the journal. An update takes one note."
            );
            Method("public", $"{FreeName("WithNote")}(string note)", $"{Steps}WithNote(this, note)");
        }
    }

    private void WriteSteps(FieldModel field)
    {
        WriteSets(field);
        var declared = new Rule(record.CodecOf(field), Parameter: "", Remark: "");
        if (field.Kind is CountKind count)
        {
            WriteCountSteps(field, declared);
            WriteCountSteps(field, Chosen(field, count));
            return;
        }

        if (field.Kind.Has(KindTraits.Increments))
        {
            WriteIncrement(field, declared);
        }

        Step(
            field,
            "Requires this value in",
            $"Require{field.Alias}({IndexParameter(field)}{field.Kind.TypeName} value)",
            $"AddGuard({Element(field)}, value, value)"
        );
        if (field.IsOrdered)
        {
            WriteRangeGuards(field, declared, field.Kind.PlainTypeName, $"AddGuard({Element(field)}");
            WriteRaiseAndLower(field);
        }

        if (field.Kind.Has(KindTraits.Flags))
        {
            WriteFlagSteps(field);
        }
    }

    private Rule Chosen(FieldModel field, CountKind count)
    {
        var (type, name) = count.ChosenRule;
        return new(
            $"{Library}FieldCodecs.With({record.CodecOf(field)}, {name})",
            $", {Library}{type} {name}",
            $" The given {name} takes the place of the declared one."
        );
    }

    private void WriteCountSteps(FieldModel field, Rule rule)
    {
        if (field.Kind.Has(KindTraits.Refills))
        {
            WriteSpendAndRestore(field, rule);
        }
        else
        {
            WriteIncrement(field, rule);
        }

        WriteRangeGuards(field, rule, "long", $"{Steps}RequireCount(this, {rule.Codec}");
    }

    // With a schedule, the optional policy keeps a call such as IncrementX(1, null) unambiguous.
    private void WriteIncrement(FieldModel field, Rule rule) =>
        Step(
            field,
            "Adds to",
            $"Increment{field.Alias}({IndexParameter(field)}long by{rule.Parameter}, {Library}Overflow? overflow = null)",
            $"AddIncrement({rule.Codec}, {IndexArgument(field)}, by, overflow)",
            rule.Remark
        );

    private void WriteSets(FieldModel field)
    {
        var type = field.Kind.TypeName;
        Step(
            field,
            "Sets",
            $"Set{field.Alias}({IndexParameter(field)}{type} value)",
            $"AddSet({Element(field)}, value)"
        );
        if (field.IsArray)
        {
            Step(
                field,
                "Sets all of",
                $"Set{field.Alias}({type}[] values)",
                $"AddSet({record.CodecOf(field)}, values)"
            );
        }
    }

    private void WriteRangeGuards(FieldModel field, Rule rule, string type, string callStart)
    {
        var index = IndexParameter(field);
        Step(
            field,
            "Requires a value from min to max, both included, in",
            $"Require{field.Alias}Between({index}{type} min, {type} max{rule.Parameter})",
            $"{callStart}, min, max)",
            rule.Remark
        );
        Step(
            field,
            "Requires min or more in",
            $"Require{field.Alias}AtLeast({index}{type} min{rule.Parameter})",
            $"{callStart}, min, {type}.MaxValue)",
            rule.Remark
        );
        Step(
            field,
            "Requires max or less in",
            $"Require{field.Alias}AtMost({index}{type} max{rule.Parameter})",
            $"{callStart}, {type}.MinValue, max)",
            rule.Remark
        );
    }

    private void WriteRaiseAndLower(FieldModel field)
    {
        var parameters = $"({IndexParameter(field)}{field.Kind.PlainTypeName} value)";
        Step(
            field,
            "Keeps the greater of this value and",
            FreeName($"Raise{field.Alias}") + parameters,
            $"{Steps}Raise(this, {Element(field)}, value)"
        );
        Step(
            field,
            "Keeps the lesser of this value and",
            FreeName($"Lower{field.Alias}") + parameters,
            $"{Steps}Lower(this, {Element(field)}, value)"
        );
    }

    private void WriteFlagSteps(FieldModel field)
    {
        var name = field.Alias;
        Flags("Sets these flags, and leaves the others, in", $"Add{name}", "WriteFlags", "true");
        Flags("Clears these flags, and leaves the others, in", $"Remove{name}", "WriteFlags", "false");
        Flags("Requires all of these flags in", $"Require{name}Has", "RequireFlags", "true");
        Flags("Requires none of these flags in", $"Require{name}Lacks", "RequireFlags", "false");

        void Flags(string verb, string method, string helper, string set) =>
            Step(
                field,
                verb,
                $"{FreeName(method)}({IndexParameter(field)}{field.Kind.TypeName} flags)",
                $"{Steps}{helper}(this, {Element(field)}, flags, set: {set})"
            );
    }

    private void WriteSpendAndRestore(FieldModel field, Rule rule)
    {
        Step(
            field,
            "Requires this amount in, and takes it from,",
            $"{FreeName($"Spend{field.Alias}")}(long amount{rule.Parameter})",
            $"{Steps}Spend(this, {rule.Codec}, amount)",
            rule.Remark
        );
        Step(
            field,
            "Gives this amount, up to the maximum, to",
            $"{FreeName($"Restore{field.Alias}")}(long amount{rule.Parameter})",
            $"{Steps}Restore(this, {rule.Codec}, amount)",
            rule.Remark
        );
    }

    private void WriteKeySteps()
    {
        code.Summary("Requires the record to exist.");
        Method("public", $"{FreeName("RequireExists")}()", $"{Steps}RequireExists(this)");

        code.Summary("Deletes the record after a positive time.");
        Method(
            "public",
            $"{FreeName("ExpireAfter")}(global::System.TimeSpan timeToLive)",
            $"{Steps}ExpireAfter(this, timeToLive)"
        );
    }

    /// <summary>Steps that came after release 1.0 yield to whatever already had their name.</summary>
    private string FreeName(string name)
    {
        if (!StartsAsStepDoes(name))
        {
            throw new InvalidOperationException($"{name} needs its verb in {nameof(YieldingVerbs)}.");
        }

        while (record.TakenUpdateNames.Contains(name))
        {
            name += "Step";
        }

        return name;
    }

    /// <summary>The arguments that name the field, and the element if it is an array.</summary>
    private string Element(FieldModel field) => $"{record.CodecOf(field)}, {IndexArgument(field)}";

    private void Step(FieldModel field, string verb, string signature, string call, string remark = "")
    {
        code.Summary($"{verb} {field.Describe()}{remark}");
        Method(field.Accessibility, signature, call);
    }

    private void Method(string accessibility, string signature, string call) =>
        code.Block($"{accessibility} {record.Update} {signature}", () =>
        {
            code.Line($"{call};");
            code.Line("return this;");
        });

    /// <summary>The rule that a step goes by: the declared one, or one that it is given.</summary>
    private readonly record struct Rule(string Codec, string Parameter, string Remark);
}
