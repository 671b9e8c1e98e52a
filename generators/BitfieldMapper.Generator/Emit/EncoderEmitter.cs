using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

internal static class EncoderEmitter
{
    public static void Write(CodeWriter code, RecordModel record, List<RecordWord> words)
    {
        code.Summary("Throws an <see cref=\"global::System.ArgumentException\"/> that names the field, unless the record can be stored.");
        code.Line($"public static void Validate({record.TypeName} record) => Encode(record, {DecoderEmitter.Scratch(record)});");

        code.Summary("The record's bytes. Bits outside its fields are zero.");
        code.Block($"public static byte[] Encode({record.TypeName} record)", () =>
        {
            code.Line("byte[] bytes = new byte[Size];");
            code.Line("Encode(record, bytes);");
            code.Line("return bytes;");
        });

        code.Summary("Writes the record's <see cref=\"Size\"/> bytes, or throws and writes nothing.");
        code.Line("[global::System.Runtime.CompilerServices.MethodImpl(global::System.Runtime.CompilerServices.MethodImplOptions.AggressiveInlining)]");
        code.Block($"public static void Encode({record.TypeName} record, global::System.Span<byte> destination)", () =>
        {
            if (!record.IsValueType)
            {
                code.Line("global::System.ArgumentNullException.ThrowIfNull(record);");
            }

            code.Line("global::System.ArgumentOutOfRangeException.ThrowIfLessThan(destination.Length, Size);");
            code.Block("unchecked", () => WriteBody(code, record, words));
        });
    }

    private static void WriteBody(CodeWriter code, RecordModel record, List<RecordWord> words)
    {
        foreach (var field in record.Fields)
        {
            WriteCheck(code, field);
        }

        code.Gap();
        if (words.Sum(word => word.Length) < record.Size)
        {
            code.Line("destination.Slice(0, Size).Clear();");
        }

        foreach (var word in words)
        {
            var (before, after) = word.Store("destination");
            code.Line(before);
            code.List([.. record.Fields.Where(word.Holds).Select(field => word.Place(Unsigned(field), field.Bits))], after, separator: " |");
        }

        foreach (var field in record.Fields.Where(field => field.IsArray))
        {
            code.Line($"{field.Codec()}.Write({Read(field)}, destination);");
        }
    }

    private static void WriteCheck(CodeWriter code, FieldModel field)
    {
        var (local, value) = (Local(field), Read(field));
        code.Line(field switch
        {
            { IsArray: true } => $"{field.Codec()}.Validate({value});",
            { Value.Kind: ValueKind.Boolean } => $"long {local} = {value} ? 1 : 0;",
            { Value.Kind: ValueKind.Number } or { Value.IsEnum: true } => $"long {local} = (long){value};",
            _ => $"long {local} = {field.Codec()}.ToBits({value});",
        });
        if (field is { IsArray: false, Value.IsWiderThanField: true })
        {
            code.Line($"if ({local} is < {Literal(field.Bits.Min)} or > {Literal(field.Bits.Max)}) {local} = {field.Codec()}.ToBits({value});");
        }
    }

    // A negative value has ones above its width, which would reach its neighbours.
    private static string Unsigned(FieldModel field) =>
        field.Bits is { IsSigned: true, Width: < 64 } ? $"((ulong){Local(field)} & 0x{(1UL << field.Bits.Width) - 1:X}UL)" : $"(ulong){Local(field)}";

    private static string Local(FieldModel field) => "bits" + field.Alias;

    private static string Read(FieldModel field) => "record." + Identifier(field.Name);
}
