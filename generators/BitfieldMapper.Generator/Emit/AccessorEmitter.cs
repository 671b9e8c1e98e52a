using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

/// <summary>The properties through which a repository, or one of its groups, reaches each member.</summary>
/// <remarks>A group's class is in the codec, where no user's member can clash with it.</remarks>
internal sealed class AccessorEmitter(CodeWriter code, RecordModel record)
{
    private const string Index = "index";

    public void WriteProperties(IEnumerable<MemberModel> members, bool marksEach)
    {
        foreach (var member in members)
        {
            code.Summary(member.Describe());
            if (marksEach)
            {
                code.MarkAsGenerated();
            }

            var type = member is GroupModel group ? TypeOf(group) : TypeOf((FieldModel)member);
            code.Line($"{member.Accessibility} {type} {Identifier(member.Property)} {{ get; }}");
        }
    }

    public void WriteAssignments(IEnumerable<MemberModel> members, string repository)
    {
        foreach (var member in members)
        {
            var arguments = member is GroupModel group
                ? ArgumentsOf(group, repository)
                : ArgumentsOf((FieldModel)member);
            code.Line($"this.{Identifier(member.Property)} = new({repository}, {arguments});");
        }
    }

    public void WriteGroupClasses(IEnumerable<MemberModel> members)
    {
        foreach (var group in members.OfType<GroupModel>())
        {
            var inner = group.MembersAt(Index);
            var index = (group.IsArray ? group.Index : group.Element?.Index)?.IndexOf(Index);
            code.Summary($"The fields of one group in <c>{group.Name}</c>.");
            code.Block(
                $"{group.Accessibility} sealed class {group.Accessor} : {Library}GroupField<{record.TypeName}, {group.TypeName}>",
                () =>
                {
                    code.Line(
                        $"internal {group.Accessor}({Library}BitfieldRepository<{record.TypeName}> repository, int {Index})"
                    );
                    code.Block(
                        $"    : base(repository, record => record.{group.PathAt(Index)}, value => {Set(group, index)})",
                        () => WriteAssignments(inner, "repository")
                    );
                    WriteProperties(inner, marksEach: false);
                }
            );
            WriteGroupClasses(inner);
        }
    }

    // For coverlet, a constructor's mark does not reach its lambdas.
    private static string Lambda(string parameters, string body) => $"{CodeWriter.NoCoverage} ({parameters}) => {body}";

    private string TypeOf(GroupModel group)
    {
        var one = $"{record.Qualify(record.Codec)}.{group.Accessor}";
        return group.IsArray
            ? $"{Library}GroupArrayField<{record.TypeName}, {group.TypeName}, {group.Index.TypeName}, {one}>"
            : one;
    }

    private string TypeOf(FieldModel field)
    {
        var one =
            Library
            + (
                field.Rules.IsRevision ? $"Field<{record.TypeName}, long>" : field.Kind.Accessor(record.TypeName, field)
            );
        if (!field.IsArray)
        {
            return one;
        }

        var arguments = $"{record.TypeName}, {field.Kind.TypeName}";
        return PlainArrayOf(field) is { } plain
            ? $"{Library}{plain}<{arguments}>"
            : $"{Library}IndexedArrayField<{arguments}, {field.Index.TypeName}, {one}>";
    }

    /// <summary>The array that has the right index and elements by itself; null if none has.</summary>
    private string? PlainArrayOf(FieldModel field) =>
        (field.Index.IsEnum, field.Kind.Accessor(record.TypeName, field).Split('<')[0]) switch
        {
            (false, "Field") => "ArrayField",
            (false, "NumberField") => "NumberArrayField",
            _ => null,
        };

    private string ArgumentsOf(FieldModel field) =>
        field.IsArray && PlainArrayOf(field) is null
            ? $"{record.CodecOf(field)}, {Lambda("element", field.Index.NumberOf("element"))}, {Lambda("owner, codec", "new(owner, codec)")}"
            : record.CodecOf(field);

    private string ArgumentsOf(GroupModel group, string repository)
    {
        if (!group.IsArray)
        {
            return group.Element?.Number ?? "0";
        }

        string[] arguments =
        [
            Lambda("record", $"record.{group.Path}!"),
            Lambda("value", Set(group, index: null)),
            $"{group.Bits.Length}",
            Lambda("element", record.CheckedIndex(group, "element")),
            Lambda("element", $"new({repository}, element)"),
        ];
        return string.Join(", ", arguments);
    }

    private string Set(GroupModel group, string? index) =>
        $"new {record.Qualify(record.Update)}().Set{group.Alias}({(index is null ? "" : $"{index}, ")}value)";
}
