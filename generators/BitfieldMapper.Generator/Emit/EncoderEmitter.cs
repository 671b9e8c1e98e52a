using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

internal static class EncoderEmitter
{
    private const int MaxStackBytes = 512;
    private const string CheckLength =
        "global::System.ArgumentOutOfRangeException.ThrowIfLessThan(destination.Length, Size);";

    public static void Write(CodeWriter code, RecordModel record, List<RecordWord> words)
    {
        code.Summary(
            "Throws an <see cref=\"global::System.ArgumentException\"/> that names the field, unless the record can be stored."
        );
        code.Line($"public static void Validate({record.TypeName} record) => Encode(record, {Scratch(record)});");

        code.Summary("The record's bytes. Bits outside its fields are zero.");
        WriteToArray(code, record, "public", "Encode");

        code.Summary("Writes the record's <see cref=\"Size\"/> bytes, or throws and writes nothing.");
        if (!record.HasBounds)
        {
            WriteToSpan(code, record, words, "public", "Encode");
            return;
        }

        WriteBounded(code, record);
        code.Gap();
        WriteToArray(code, record, "private", "EncodeUnbounded");
        code.Gap();
        WriteToSpan(code, record, words, "private", "EncodeUnbounded");
    }

    private static string Scratch(RecordModel record) =>
        record.Size <= MaxStackBytes ? "stackalloc byte[Size]" : "new byte[Size]";

    private static string SpanParameters(RecordModel record) =>
        $"{(record.IsValueType ? "in " : "")}{record.TypeName} record, global::System.Span<byte> destination";

    private static void WriteToArray(CodeWriter code, RecordModel record, string accessibility, string name) =>
        code.Block($"{accessibility} static byte[] {name}({record.TypeName} record)", () =>
        {
            code.Line("byte[] bytes = new byte[Size];");
            code.Line($"{name}(record, bytes);");
            code.Line("return bytes;");
        });

    // A bound can refuse a record whose bytes are already written, so they go to scratch first.
    private static void WriteBounded(CodeWriter code, RecordModel record) =>
        code.Block($"public static void Encode({SpanParameters(record)})", () =>
        {
            code.Line(CheckLength);
            code.Line($"global::System.Span<byte> scratch = {Scratch(record)};");
            code.Line("EncodeUnbounded(record, scratch);");
            code.Line($"{Library}FieldCodecs.ApplyBounds(Layout, scratch);");
            code.Line("scratch.CopyTo(destination);");
        });

    private static void WriteToSpan(
        CodeWriter code,
        RecordModel record,
        List<RecordWord> words,
        string accessibility,
        string name
    )
    {
        code.Line(
            "[global::System.Runtime.CompilerServices.MethodImpl(global::System.Runtime.CompilerServices.MethodImplOptions.AggressiveInlining)]"
        );
        code.Block($"{accessibility} static void {name}({SpanParameters(record)})", () =>
        {
            if (!record.IsValueType)
            {
                code.Line("global::System.ArgumentNullException.ThrowIfNull(record);");
            }

            code.Line(CheckLength);
            code.Line("destination = destination.Slice(0, Size);");
            code.Block("unchecked", () => WriteBody(code, record, words));
        });
    }

    private static void WriteBody(CodeWriter code, RecordModel record, List<RecordWord> words)
    {
        WriteGroupChecks(code, record, record.Members);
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

        foreach (var field in record.Fields.Where(field => !field.IsInline))
        {
            code.Line(
                field.IsArray
                    ? $"{field.Codec()}.Write({Read(field)}, destination);"
                    : $"{field.Codec()}.WriteBits({Local(field)}, destination);"
            );
        }
    }

    private static void WriteGroupChecks(CodeWriter code, RecordModel record, IEnumerable<MemberModel> members)
    {
        foreach (var group in members.OfType<GroupModel>())
        {
            if (group.IsArray)
            {
                code.Line(
                    $"{Library}FieldCodecs.RequireLength({record.NameOf(group.Name)}, {group.Bits.Length}, record.{group.Path});"
                );
            }

            foreach (var position in group.Positions)
            {
                if (!group.IsValueType)
                {
                    code.Line(
                        $"{Library}FieldCodecs.RequireGroup({record.NameOf(group.NameAt(position))}, record.{group.PathAt($"{position}")});"
                    );
                }

                WriteGroupChecks(code, record, group.MembersAt(position));
            }
        }
    }

    private static void WriteStore(CodeWriter code, RecordWord word, List<FieldModel> fields)
    {
        var before = word.StoreStart("destination");
        var after = word.StoreEnd;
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
        if (field.IsArray)
        {
            code.Line($"{field.Codec()}.Validate({value});");
            return;
        }

        var toBits = $"{field.Codec()}.ToBits({value})";
        if (!field.Kind.IsWiderThanField)
        {
            code.Line($"long {local} = {toBits};");
            return;
        }

        code.Line($"long {local} = (long){value};");
        code.Line($"if ({local} is < {Literal(field.Bits.Min)} or > {Literal(field.Bits.Max)}) {local} = {toBits};");
    }

    // What can fail is read before the first store. The rest is read where it is stored, which
    // spares registers.
    private static bool CanFail(FieldModel field) =>
        !field.IsInline || field.Kind.IsWiderThanField || !field.Kind.Has(KindTraits.Primitive);

    private static string Unsigned(FieldModel field)
    {
        var value = field.Kind.Unsigned(Checked(field));

        // A negative value has ones above its width, which would reach its neighbours.
        return field.Bits is { IsSigned: true, Width: < 64 }
            ? $"({value} & 0x{(1UL << field.Bits.Width) - 1:X}UL)"
            : value;
    }

    private static string Checked(FieldModel field) => CanFail(field) ? Local(field) : Read(field);

    private static string Local(FieldModel field) => $"bits{field.Element?.Number}{field.Alias}";

    private static string Read(FieldModel field) => "record." + field.Path;
}
