using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

internal static class DecoderEmitter
{
    public static void Write(CodeWriter code, RecordModel record, List<RecordWord> words)
    {
        var construction = new ConstructionEmitter(code, record, field => Value(field, words));
        code.Summary("Reads a record. Missing bytes count as zero, and extra ones are ignored.");
        code.Line(
            "[global::System.Runtime.CompilerServices.MethodImpl(global::System.Runtime.CompilerServices.MethodImplOptions.AggressiveInlining)]"
        );
        code.Block(
            $"public static {record.TypeName} Decode(global::System.ReadOnlySpan<byte> source)",
            () =>
            {
                code.Line($"source = {Library}FieldCodecs.Fit(source, Size);");
                foreach (var word in words)
                {
                    code.Line($"ulong {word.Name} = {word.Load("source")};");
                }

                code.Block("unchecked", () => construction.WriteStatements());
            }
        );
        construction.WriteAccessors();
    }

    private static string Value(FieldModel field, List<RecordWord> words)
    {
        if (field.IsArray)
        {
            return $"{field.Codec()}.Read(source)";
        }

        var parts = words
            .Where(word => word.Holds(field))
            .Select(word => word.Extract(field.Bits))
            .ToList();
        var gathered = parts.Count == 1 ? parts[0] : $"({string.Join(" | ", parts)})";
        var spare = 64 - field.Bits.Width;
        var bits =
            words.Exists(word => word.IsExactly(field.Bits)) && (!field.Bits.IsSigned || spare == 0)
                ? gathered
            : field.Bits.IsSigned
                ? $"(long){(parts.Count == 1 ? $"({gathered})" : gathered)} << {spare} >> {spare}"
            : $"{gathered} & 0x{field.Bits.Max:X}UL";
        return field.Value switch
        {
            { Kind: ValueKind.Boolean } => $"({bits}) != 0",
            { Kind: ValueKind.Number } or { IsEnum: true } => $"({field.Value.TypeName})({bits})",
            _ => $"{field.Codec()}.FromBits((long)({bits}))",
        };
    }
}
