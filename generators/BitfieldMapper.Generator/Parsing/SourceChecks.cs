namespace BitfieldMapper.Generator;

/// <summary>Checks a record that lives in a database. Whatever passes here must pass the library's RuleChecks.</summary>
internal static class SourceChecks
{
    public static void Report(
        Owner record,
        List<MemberModel> members,
        RecordRulesModel rules,
        bool isPacked,
        Findings findings
    )
    {
        var fields = members.SelectMany(member => member.Flatten()).ToList();
        var marked = record.Members.FindAll(member => member.Revision is not null);
        if (rules.UnloadAfterSeconds is null && marked.Count == 0 && !fields.Exists(field => field.Rules.IsRevision))
        {
            return;
        }

        if ((RevisionProblem(marked, members, fields) ?? RecordProblem(rules, isPacked, fields)) is { } problem)
        {
            findings.Add(Rules.BadSource, findings.RecordAttribute, record.Type.Name, problem);
        }
    }

    private static string? RevisionProblem(List<Member> marked, List<MemberModel> members, List<FieldModel> fields)
    {
        if (fields.Exists(field => field is { Rules.IsRevision: true, GroupBits: not null }))
        {
            return "has a [Revision] in a group; put it on a member of the record itself";
        }

        if (marked.Count != 1)
        {
            return $"needs one member like [Bits(\"u63\"), Revision] long Revision to have a source, and has {marked.Count}";
        }

        var isPlain =
            members.Find(member => member.Name == marked[0].Name)
                is FieldModel
                {
                    Kind: NumberKind { TypeName: "long" },
                    Bits.Type: "u63",
                    IsArray: false,
                    Move: null
                } revision
            && revision.Rules == new FieldRulesModel { IsRevision = true };
        if (!isPlain)
        {
            return $"has the revision '{marked[0].Name}'; make it a long with [Bits(\"u63\")], and no other attribute or setting";
        }

        return fields.Count == 1 ? "stores nothing but its revision; put [Bits] on another member" : null;
    }

    private static string? RecordProblem(RecordRulesModel rules, bool isPacked, List<FieldModel> fields)
    {
        if (rules.UnloadAfterSeconds is null or < 1 or > RecordLimits.MaxExpirySeconds)
        {
            return $"has a [Revision], so it needs an UnloadAfterSeconds from 1 to {RecordLimits.MaxExpirySeconds}";
        }

        if (isPacked)
        {
            return "has a source, so each record needs a key of its own; remove RecordsPerKey and Size";
        }

        if (rules.ExpiresAfterSeconds is not null)
        {
            return "has a source, so it is unloaded and does not expire; remove the expiry";
        }

        return fields.Find(field => field.Rules.Initial is not null) is { } started
            ? $"has a source, so a new record starts as its row is; remove the Initial of '{started.Name}', and insert that value"
            : null;
    }
}
