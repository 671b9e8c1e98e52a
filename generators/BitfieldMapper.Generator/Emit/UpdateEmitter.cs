using static BitfieldMapper.Generator.Spelling;
using static BitfieldMapper.Generator.StepWriter;

namespace BitfieldMapper.Generator;

/// <summary>The update class: a method for each step that the record and its members allow.</summary>
internal sealed class UpdateEmitter(CodeWriter code, RecordModel record, StepWriter steps)
{
    public void Write()
    {
        code.Summary(
            $"An all-or-nothing update of one <c>{record.Name}</c>. Steps run in the order added; each method returns this update."
        );
        code.MarkAsGenerated();
        code.Block(
            $"{record.Accessibility} sealed class {record.Update} : {Library}RecordUpdate<{record.TypeName}>",
            WriteMembers
        );
    }

    private static bool CanBeRequired(MemberModel member) =>
        !member.IsArray
        && (
            member is GroupModel group ? group.Members.All(CanBeRequired) : member is not FieldModel { Kind: CountKind }
        );

    private void WriteMembers()
    {
        code.Summary("Starts an update with no steps.");
        code.Line($"public {record.Update}() : base({record.Qualify(record.Codec)}.Instance) {{ }}");
        WriteSteps(record.Members);
        if (record.RecordsPerKey is null)
        {
            steps.Method(
                "Requires the record to exist.",
                "public",
                $"{steps.FreeName("RequireExists")}()",
                $"{Steps}RequireExists(this)"
            );
        }

        if (record.RecordsPerKey is null && !record.HasSource)
        {
            steps.Method(
                "Deletes the record after a positive time.",
                "public",
                $"{steps.FreeName("ExpireAfter")}(global::System.TimeSpan timeToLive)",
                $"{Steps}ExpireAfter(this, timeToLive)"
            );
        }

        if (record.IsJournaled)
        {
            steps.Method(
                "Says why the update is made, in 1 to 256 characters, for its entries in the journal. An update takes one note.",
                "public",
                $"{steps.FreeName("WithNote")}(string note)",
                $"{Steps}WithNote(this, note)"
            );
        }
    }

    private void WriteSteps(IEnumerable<MemberModel> members)
    {
        foreach (var member in members)
        {
            if (member is not GroupModel group)
            {
                new FieldStepsEmitter(steps, record, (FieldModel)member).Write();
                continue;
            }

            WriteForEachMember(group, "Set", "Sets every member of");
            if (group.Members.All(CanBeRequired))
            {
                WriteForEachMember(group, "Require", "Requires this value in every member of");
            }

            if (group.IsArray)
            {
                WriteSetAll(group);
            }

            WriteSteps(group.MembersAt(group.IsArray ? record.CheckedIndex(group, "index") : ""));
        }
    }

    // The steps are collected apart, so that a bad value adds none of them.
    private void WriteForEachMember(GroupModel group, string verb, string summary)
    {
        var index = group.IsArray ? group.Index : group.Element?.Index;
        var (parameter, argument) = index is null ? ("", "") : ($"{index.TypeName} index, ", "index, ");
        string[] check = group.IsValueType
            ? []
            : [$"{Library}FieldCodecs.RequireGroup({record.NameOf(group.Name)}, value)"];
        steps.Method(
            $"{summary} {group.Describe()}",
            group.Accessibility,
            $"{verb}{group.Alias}({parameter}{group.TypeName} value)",
            [
                .. check,
                $"var steps = new {record.Update}()",
                .. group.Members.Select(member => $"steps.{verb}{member.Alias}({argument}value.{member.Path})"),
                $"{Steps}Append(this, steps)",
            ]
        );
    }

    private void WriteSetAll(GroupModel group) =>
        steps.Method(
            $"Sets all of {group.Describe()}",
            group.Accessibility,
            $"Set{group.Alias}({group.TypeName}[] values)",
            $"{Library}FieldCodecs.RequireLength({record.NameOf(group.Name)}, {group.Bits.Length}, values)",
            $"var steps = new {record.Update}()",
            $"for (int index = 0; index < values.Length; index++) steps.Set{group.Alias}({group.Index.IndexOf("index")}, values[index])",
            $"{Steps}Append(this, steps)"
        );
}
