using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

/// <summary>The codec class: the layout as data, around the encoder and the decoder.</summary>
internal static class CodecEmitter
{
    public static void Write(CodeWriter code, RecordModel record)
    {
        code.Summary(
            $"Turns a <c>{record.Name}</c> into the bytes that Redis holds, and back, without a server."
        );
        code.Block($"{record.Accessibility} static class {record.Codec}", () =>
        {
            code.Summary("The bytes that one record takes.");
            code.Line($"public const int Size = {record.Size};");

            code.Summary("The storage format.");
            code.Line($"public static {Library}RecordLayout Layout {{ get; }} = new(");
            var recordsPerKey = record.RecordsPerKey is { } count ? Literal(count) : "null";
            var header =
                $"{Literal(record.Name)}, {Literal(record.KeyTemplate)}, Size, recordsPerKey: {recordsPerKey}";
            code.List([header, .. record.Fields.Select(FieldLayout)], end: ");");

            code.Summary("A BITFIELD_RO with one GET for each field and array element.");
            code.Line(
                record.RecordsPerKey is null
                    ? $"public static {Library}BitfieldCommand ReadCommand => Layout.CreateReadCommand();"
                    : $"public static {Library}BitfieldCommand ReadCommand({Library}RecordId id) => Layout.CreateReadCommand(id);"
            );

            code.Gap();
            code.Line(
                $"internal static {Library}RecordCodec<{record.TypeName}> Instance {{ get; }} = new(Layout, Encode, Decode);"
            );

            var words = RecordWord.Split(record);
            EncoderEmitter.Write(code, record, words);
            DecoderEmitter.Write(code, record, words);

            code.Gap();
            code.Block("internal static class Fields", () =>
            {
                for (var i = 0; i < record.Fields.Count; i++)
                {
                    var field = record.Fields[i];
                    code.Line(
                        $"public static readonly {Library}FieldCodec<{field.Value.TypeName}> {Identifier(field.Alias)} = "
                            + $"{Library}FieldCodecs.{FieldCodec(field.Value, i)};"
                    );
                }
            });
        });
    }

    private static string FieldLayout(FieldModel field)
    {
        var bits = field.Bits;
        var value = field.Value;
        var enumValues = string.Join(
            ", ",
            value.EnumValues.Select(pair => $"new({Literal(pair.Name)}, {Literal(pair.Value)})")
        );
        string?[] arguments =
        [
            Literal(field.Name),
            Literal(bits.Type),
            bits.IsIndexed ? Literal($"#{bits.Offset / bits.Width}") : Literal(bits.Offset),
            $"{Library}Overflow.{field.Overflow}",
            value.Kind == ValueKind.Number ? null : $"{Library}FieldKind.{value.Kind}",
            bits.Length is { } length ? $"length: {length}" : null,
            value.Converter is { } converter ? $"converter: {Literal(converter.Name)}" : null,
            value.IsEnum
                ? $"enumValues: new global::System.Collections.Generic.KeyValuePair<string, long>[] {{ {enumValues} }}"
                : null,
        ];
        return $"new {Library}FieldLayout({string.Join(", ", arguments.OfType<string>())})";
    }

    private static string FieldCodec(ValueModel value, int index) =>
        value.Kind switch
        {
            ValueKind.Number => $"ForNumber<{value.TypeName}>(Layout, {index})",
            ValueKind.Converted =>
                $"ForConverted<{value.TypeName}>(Layout, {index}, new {value.Converter?.TypeName}())",
            _ when value.IsEnum =>
                $"ForEnum<{value.TypeName}>(Layout, {index}, static value => ({value.UnderlyingType})value, static bits => ({value.TypeName})bits)",
            _ => $"For{value.Kind}(Layout, {index})",
        };
}
