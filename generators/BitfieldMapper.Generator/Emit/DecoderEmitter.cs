using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

internal static class DecoderEmitter
{
    private const int MaxStackBytes = 512;

    /// <summary>An expression for one record's worth of bytes.</summary>
    public static string Scratch(RecordModel record) => record.Size <= MaxStackBytes ? "stackalloc byte[Size]" : "new byte[Size]";

    public static void Write(CodeWriter code, RecordModel record, List<RecordWord> words)
    {
        code.Summary("Reads a record. Missing bytes count as zero, and extra ones are ignored.");
        code.Line("[global::System.Runtime.CompilerServices.MethodImpl(global::System.Runtime.CompilerServices.MethodImplOptions.AggressiveInlining)]");
        code.Block($"public static {record.TypeName} Decode(global::System.ReadOnlySpan<byte> source)", () =>
        {
            code.Line("if (source.Length < Size) return DecodeShort(source);");
            foreach (var word in words)
            {
                code.Line($"ulong {word.Name} = {word.Load("source")};");
            }

            code.Block("unchecked", () => WriteConstruction(code, record, words));
        });

        code.Gap();
        code.Block($"private static {record.TypeName} DecodeShort(global::System.ReadOnlySpan<byte> source)", () =>
        {
            code.Line($"global::System.Span<byte> padded = {Scratch(record)};");
            code.Line("source.CopyTo(padded);");
            code.Line("padded.Slice(source.Length).Clear();");
            code.Line("return Decode(padded);");
        });
    }

    private static void WriteConstruction(CodeWriter code, RecordModel record, List<RecordWord> words)
    {
        var (arguments, initializers) = record.Construction;
        var end = initializers.Count == 0 ? ");" : ")";
        code.Line($"return new {record.TypeName}({(arguments.Count == 0 ? end : "")}");
        code.List([.. arguments.Select(argument => $"{Identifier(argument.Name)}: {ValueOf(argument)}")], end);
        if (initializers.Count > 0)
        {
            code.Line("{");
            code.List([.. initializers.Select(member => $"{Identifier(member.Name)} = {ValueOf(member)}")], end: ",");
            code.Line("};");
        }

        string ValueOf(Assignment assignment) => assignment.Field is { } index ? Value(record.Fields[index], words) : $"default({assignment.TypeName})!";
    }

    private static string Value(FieldModel field, List<RecordWord> words)
    {
        if (field.IsArray)
        {
            return $"{field.Codec()}.Read(source)";
        }

        var parts = words.Where(word => word.Holds(field)).Select(word => word.Extract(field.Bits)).ToList();
        var gathered = parts.Count == 1 ? parts[0] : $"({string.Join(" | ", parts)})";
        var spare = 64 - field.Bits.Width;
        var bits = field.Bits.IsSigned ? $"(long){(parts.Count == 1 ? $"({gathered})" : gathered)} << {spare} >> {spare}" : $"{gathered} & 0x{field.Bits.Max:X}UL";
        return field.Value switch
        {
            { Kind: ValueKind.Boolean } => $"({bits}) != 0",
            { Kind: ValueKind.Number } or { IsEnum: true } => $"({field.Value.TypeName})({bits})",
            _ => $"{field.Codec()}.FromBits((long)({bits}))",
        };
    }
}
