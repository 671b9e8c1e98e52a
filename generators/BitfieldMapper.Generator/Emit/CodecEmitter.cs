using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

/// <summary>The codec class: the layout, the encoder, the decoder and each field's codec.</summary>
internal static class CodecEmitter
{
    public static void Write(CodeWriter code, RecordModel record)
    {
        code.Summary($"Turns a <c>{record.Name}</c> into the bytes that Redis holds, and back, without a server.");
        code.MarkAsGenerated();
        code.Block($"{record.Accessibility} static class {record.Codec}", () =>
        {
            code.Summary("The bytes that one record takes.");
            code.Line($"public const int Size = {record.Size};");

            LayoutEmitter.Write(code, record);

            code.Summary(
                record.HasMoves
                    ? "Throws while a field is moving, because no single GET is sure to find its value."
                    : "A BITFIELD_RO with one GET for each field and array element."
            );
            code.Line(
                record.RecordsPerKey is null
                    ? $"public static {Library}BitfieldCommand ReadCommand => Layout.CreateReadCommand();"
                    : $"public static {Library}BitfieldCommand ReadCommand({Library}RecordId id) => Layout.CreateReadCommand(id);"
            );

            var unbounded = record.HasBounds ? " { EncodeUnbounded = EncodeUnbounded }" : "";
            code.Gap();

            // The runtime can inline a lambda into a query's loop, but not a static method's
            // delegate.
            code.Line(
                $"internal static {Library}RecordCodec<{record.TypeName}> Instance {{ get; }} = new(Layout, Encode, static source => Decode(source)){unbounded};"
            );

            var words = RecordWord.Split(record);
            EncoderEmitter.Write(code, record, words);
            DecoderEmitter.Write(code, record, words);
            OwnIdEmitter.WriteConversion(code, record);
            new AccessorEmitter(code, record).WriteGroupClasses(record.Members);

            code.Gap();
            code.Block("internal static class Fields", () => WriteFields(code, record));
        });
    }

    // A member of an array of groups has a codec for each element.
    private static void WriteFields(CodeWriter code, RecordModel record)
    {
        var positions = Enumerable.Range(0, record.Fields.Count);
        foreach (var same in positions.GroupBy(position => record.Fields[position].Alias))
        {
            var field = record.Fields[same.First()];
            var type = $"{Library}FieldCodec<{field.Kind.TypeName}>";
            var name = Identifier(field.Alias);
            if (field.Element is null)
            {
                code.Line($"public static readonly {type} {name} = {CodecAt(field, same.First())};");
                continue;
            }

            code.Line($"public static readonly {type}[] {name} = {{");
            code.List([.. same.Select(position => CodecAt(field, position))], end: " };");
        }
    }

    private static string CodecAt(FieldModel field, int position)
    {
        var codec = $"{Library}FieldCodecs.{field.Kind.CodecCall($"Layout, {position}")}";
        return field.Kind.IsNullable ? $"{Library}FieldCodecs.ForNullable(Layout, {position}, {codec})" : codec;
    }
}
