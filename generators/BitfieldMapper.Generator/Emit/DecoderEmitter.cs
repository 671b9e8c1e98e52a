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
        code.Block($"public static {record.TypeName} Decode(global::System.ReadOnlySpan<byte> source)", () =>
        {
            code.Line($"source = {Library}FieldCodecs.Fit(source, Size);");
            foreach (var word in words)
            {
                code.Line($"ulong {word.Name} = {word.Load("source")};");
            }

            code.Block("unchecked", () => construction.WriteStatements());
        });
        construction.WriteAccessors();
    }

    private static string Value(FieldModel field, List<RecordWord> words) =>
        field.IsArray ? $"{field.Codec()}.Read(source)" : field.Kind.Decode(field, Bits(field, words));

    /// <summary>The field's number: gathered from its words, then masked or sign-extended.</summary>
    private static string Bits(FieldModel field, List<RecordWord> words)
    {
        if (field.Move is not null)
        {
            return $"{field.Codec()}.ReadBits(source)";
        }

        var bits = field.Bits;
        var pieces = words.Where(word => word.Holds(field)).Select(word => word.Extract(bits)).ToList();
        var joined = string.Join(" | ", pieces);
        var spare = 64 - bits.Width;
        var needsSign = bits.IsSigned && spare > 0;
        if (!needsSign && words.Exists(word => word.IsExactly(bits)))
        {
            return joined;
        }

        if (bits.IsSigned)
        {
            return $"(long)({joined}) << {spare} >> {spare}";
        }

        var gathered = pieces.Count == 1 ? joined : $"({joined})";
        return $"{gathered} & 0x{bits.Max:X}UL";
    }
}
