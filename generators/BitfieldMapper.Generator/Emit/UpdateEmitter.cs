using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

internal static class UpdateEmitter
{
    public static void Write(CodeWriter code, RecordModel record)
    {
        code.Summary(
            $"An all-or-nothing update of one <c>{record.Name}</c>. Steps run in the order added; each method returns this update."
        );
        code.Block(
            $"{record.Accessibility} sealed class {record.Update} : {Library}RecordUpdate<{record.TypeName}>",
            () =>
            {
                code.Summary("Starts an update with no steps.");
                code.Line(
                    $"public {record.Update}() : base({record.Qualify(record.Codec)}.Instance) {{ }}"
                );
                foreach (var field in record.Fields)
                {
                    WriteSteps(code, record, field);
                }
            }
        );
    }

    private static void WriteSteps(CodeWriter code, RecordModel record, FieldModel field)
    {
        var name = field.Alias;
        var type = field.Value.TypeName;
        var (index, at) = field.IsArray ? ("int index, ", "index") : ("", "0");

        Step("Sets", $"Set{name}({index}{type} value)", "AddSet", $"{at}, value");
        if (field.IsArray)
        {
            Step("Sets all of", $"Set{name}({type}[] values)", "AddSet", "values");
        }

        if (field.Value.Kind == ValueKind.Number)
        {
            Step(
                "Adds to",
                $"Increment{name}({index}long by, {Library}Overflow? overflow = null)",
                "AddIncrement",
                $"{at}, by, overflow"
            );
        }

        Step(
            "Requires this value in",
            $"Require{name}({index}{type} value)",
            "AddGuard",
            $"{at}, value, value"
        );
        if (field.Value.IsOrdered)
        {
            Step(
                "Requires a value from min to max, both included, in",
                $"Require{name}Between({index}{type} min, {type} max)",
                "AddGuard",
                $"{at}, min, max"
            );
            Step(
                "Requires min or more in",
                $"Require{name}AtLeast({index}{type} min)",
                "AddGuard",
                $"{at}, min, {type}.MaxValue"
            );
            Step(
                "Requires max or less in",
                $"Require{name}AtMost({index}{type} max)",
                "AddGuard",
                $"{at}, {type}.MinValue, max"
            );
        }

        void Step(string verb, string signature, string helper, string arguments)
        {
            code.Summary($"{verb} {field.Describe()}");
            code.Block($"{field.Accessibility} {record.Update} {signature}", () =>
            {
                code.Line($"{helper}({record.CodecOf(field)}, {arguments});");
                code.Line("return this;");
            });
        }
    }
}
