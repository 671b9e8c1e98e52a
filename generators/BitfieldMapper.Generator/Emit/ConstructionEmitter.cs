using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

/// <summary>The end of the decoder, which makes a record from its fields' values.</summary>
/// <remarks>
/// C# lets no <c>new</c> leave a required member as its initializer or constructor set it. A record
/// with such a member that is not stored is therefore made through accessors.
/// </remarks>
internal sealed class ConstructionEmitter(CodeWriter code, RecordModel record, Func<FieldModel, string> read)
{
    private const string CompilerServices = "global::System.Runtime.CompilerServices.";
    private const string BindingFlags = "global::System.Reflection.BindingFlags.";

    private EquatableArray<Assignment> Arguments => record.Construction.Arguments;

    private EquatableArray<Assignment> Initializers => record.Construction.Initializers;

    public void WriteStatements()
    {
        if (record.Construction.AvoidsNew)
        {
            WriteAccessorCalls();
            return;
        }

        var end = Initializers.Count == 0 ? ");" : ")";
        code.Line($"return new {record.TypeName}({(Arguments.Count == 0 ? end : "")}");
        code.List([.. Arguments.Select(argument => $"{Identifier(argument.Name)}: {ValueOf(argument)}")], end);
        if (Initializers.Count > 0)
        {
            code.Line("{");
            code.List([.. Initializers.Select(Assign)], end: ",");
            code.Line("};");
        }
    }

    public void WriteAccessors()
    {
        if (!record.Construction.AvoidsNew)
        {
            return;
        }

        var parameters = Arguments.Select(parameter =>
            $"{(parameter.IsByReference ? "in " : "")}{parameter.TypeName} {Identifier(parameter.Name)}"
        );
        code.Gap();
        code.Line($"[{CompilerServices}UnsafeAccessor({CompilerServices}UnsafeAccessorKind.Constructor)]");
        code.Line($"private static extern {record.TypeName} Construct({string.Join(", ", parameters)});");

        // Delegates, because an UnsafeAccessor would have to repeat a generic base's constraints.
        foreach (var member in Initializers.Where(NeedsDelegate))
        {
            var action = $"global::System.Action<{record.TypeName}, {member.TypeName}>";
            var flags =
                $"{BindingFlags}Instance | {BindingFlags}Public | {BindingFlags}NonPublic | {BindingFlags}DeclaredOnly";
            code.Gap();
            code.Line($"private static readonly {action} Init{member.Field} =");
            code.Line(
                $"    typeof({member.InitOwner}).GetProperty({Literal(member.Name)}, {flags})!.SetMethod!.CreateDelegate<{action}>();"
            );
        }
    }

    private void WriteAccessorCalls()
    {
        code.Line($"{record.TypeName} record = Construct({string.Join(", ", Arguments.Select(ValueOf))});");
        foreach (var member in Initializers)
        {
            if (NeedsDelegate(member))
            {
                code.Line($"Init{member.Field}(record, {ValueOf(member)});");
            }
            else if (record.IsValueType)
            {
                code.Line($"record = record with {{ {Assign(member)} }};");
            }
            else
            {
                code.Line($"record.{Assign(member)};");
            }
        }

        code.Line("return record;");
    }

    private bool NeedsDelegate(Assignment member) => member.InitOwner is not null && !record.IsValueType;

    private string Assign(Assignment member) => $"{Identifier(member.Name)} = {ValueOf(member)}";

    private string ValueOf(Assignment assignment) => ValueOf(assignment, record.Members);

    private string ValueOf(MemberModel member)
    {
        if (member is not GroupModel group)
        {
            return read((FieldModel)member);
        }

        var values = string.Join(", ", group.Positions.Select(position => Construct(group, group.MembersAt(position))));
        return group.IsArray ? $"new {group.TypeName}[] {{ {values} }}" : values;
    }

    private string Construct(GroupModel group, List<MemberModel> members)
    {
        var arguments = group.Construction.Arguments.Select(argument =>
            $"{Identifier(argument.Name)}: {ValueOf(argument, members)}"
        );
        var initializers = group
            .Construction.Initializers.Select(member => $"{Identifier(member.Name)} = {ValueOf(member, members)}")
            .ToList();
        var initializer = initializers.Count == 0 ? "" : $" {{ {string.Join(", ", initializers)} }}";
        return $"new {group.TypeName}({string.Join(", ", arguments)}){initializer}";
    }

    private string ValueOf(Assignment assignment, IReadOnlyList<MemberModel> members) =>
        assignment switch
        {
            { Field: { } index } => ValueOf(members[index]),
            { Constant: { } constant } => $"({assignment.TypeName})({constant})",
            _ => $"default({assignment.TypeName})!",
        };
}
