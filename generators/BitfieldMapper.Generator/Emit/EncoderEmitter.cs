using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

internal static class EncoderEmitter
{
    private const int MaxStackBytes = 512;

    public static void Write(CodeWriter code, RecordModel record, List<RecordWord> words)
    {
        code.Summary(
            "Throws an <see cref=\"global::System.ArgumentException\"/> that names the field, unless the record can be stored."
        );
        var scratch = record.Size <= MaxStackBytes ? "stackalloc byte[Size]" : "new byte[Size]";
        code.Line(
            $"public static void Validate({record.TypeName} record) => Encode(record, {scratch});"
        );

        code.Summary("The record's bytes. Bits outside its fields are zero.");
        code.Block($"public static byte[] Encode({record.TypeName} record)", () =>
        {
            code.Line("byte[] bytes = new byte[Size];");
            code.Line("Encode(record, bytes);");
            code.Line("return bytes;");
        });

        code.Summary(
            "Writes the record's <see cref=\"Size\"/> bytes, or throws and writes nothing."
        );
        code.Line(
            "[global::System.Runtime.CompilerServices.MethodImpl(global::System.Runtime.CompilerServices.MethodImplOptions.AggressiveInlining)]"
        );
        code.Block(
            $"public static void Encode({(record.IsValueType ? "in " : "")}{record.TypeName} record, global::System.Span<byte> destination)",
            () =>
            {
                if (!record.IsValueType)
                {
                    code.Line("global::System.ArgumentNullException.ThrowIfNull(record);");
                }

                code.Line(
                    "global::System.ArgumentOutOfRangeException.ThrowIfLessThan(destination.Length, Size);"
                );
                code.Line("destination = destination.Slice(0, Size);");
                code.Block("unchecked", () => WriteBody(code, record, words));
            }
        );
    }

    private static void WriteBody(CodeWriter code, RecordModel record, List<RecordWord> words)
    {
        foreach (var field in record.Fields.Where(CanFail))
        {
            WriteCheck(code, field);
        }

        code.Gap();
        if (words.Sum(word => word.Length) < record.Size)
        {
            code.Line("destination.Clear();");
        }

        foreach (var word in words)
        {
            WriteStore(code, word, [.. record.Fields.Where(word.Holds)]);
        }

        foreach (var field in record.Fields.Where(field => field.IsArray))
        {
            code.Line($"{field.Codec()}.Write({Read(field)}, destination);");
        }
    }

    private static void WriteStore(CodeWriter code, RecordWord word, List<FieldModel> fields)
    {
        var (before, after) = word.Store("destination");
        if (word.IsExactly(fields[0].Bits))
        {
            code.Line(before + Checked(fields[0]) + after);
        }
        else
        {
            code.Line(before + "(");
            code.List(
                fields.ConvertAll(field => word.Place(Unsigned(field), field.Bits)),
                ")" + after,
                separator: " |"
            );
        }
    }

    private static void WriteCheck(CodeWriter code, FieldModel field)
    {
        var local = Local(field);
        var value = Read(field);
        code.Line(
            field switch
            {
                { IsArray: true } => $"{field.Codec()}.Validate({value});",
                { Value.IsWiderThanField: true } => $"long {local} = (long){value};",
                _ => $"long {local} = {field.Codec()}.ToBits({value});",
            }
        );
        if (field is { IsArray: false, Value.IsWiderThanField: true })
        {
            code.Line(
                $"if ({local} is < {Literal(field.Bits.Min)} or > {Literal(field.Bits.Max)}) {local} = {field.Codec()}.ToBits({value});"
            );
        }
    }

    // What can fail is read before the first store. The rest is read where it is stored, which
    // spares registers.
    private static bool CanFail(FieldModel field) =>
        field.IsArray
        || field.Value
            is { IsWiderThanField: true }
                or { Kind: ValueKind.Date or ValueKind.Timestamp or ValueKind.Converted };

    private static string Unsigned(FieldModel field)
    {
        var value =
            field.Value.Kind == ValueKind.Boolean
                ? $"({Read(field)} ? 1UL : 0UL)"
                : $"(ulong){Checked(field)}";

        // A negative value has ones above its width, which would reach its neighbours.
        return field.Bits is { IsSigned: true, Width: < 64 }
            ? $"({value} & 0x{(1UL << field.Bits.Width) - 1:X}UL)"
            : value;
    }

    private static string Checked(FieldModel field) => CanFail(field) ? Local(field) : Read(field);

    private static string Local(FieldModel field) => "bits" + field.Alias;

    private static string Read(FieldModel field) => "record." + Identifier(field.Name);
}
