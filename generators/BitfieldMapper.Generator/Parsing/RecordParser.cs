using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>Turns a type with [BitfieldRecord] into a model, or into the problems that prevent one.</summary>
internal sealed class RecordParser(
    INamedTypeSymbol type,
    AttributeData attribute,
    Compilation compilation,
    Findings findings
)
{
    private readonly string _name = attribute.Named("Name") as string ?? type.Name;
    private readonly int? _recordsPerKey = attribute.Named("RecordsPerKey") as int?;
    private readonly int? _size = attribute.Named("Size") as int?;
    private KeyPattern? _keys;
    private List<ISymbol?> _used = [];

    public static ParsedRecord Parse(GeneratorAttributeSyntaxContext target)
    {
        var type = (INamedTypeSymbol)target.TargetSymbol;
        var attribute = target.Attributes[0];
        var compilation = target.SemanticModel.Compilation;
        var findings = new Findings(compilation, attribute.SourceLocation()!);
        var parser = new RecordParser(type, attribute, compilation, findings);
        var model = attribute.IsBound() ? parser.Parse() : null;
        var groups = parser._used.OfType<INamedTypeSymbol>().Where(used => used.Has(Attributes.Group));
        var baseTypes = groups
            .Prepend(type)
            .SelectMany(owner => owner.Lineage().Skip(1))
            .Select(ancestor => ancestor.OriginalDefinition.ToDisplayString());
        return new(
            model,
            new(type.ToDisplayString(), model?.FullName, parser._keys, new(baseTypes), findings.RecordAttribute),
            new(findings.Problems)
        );
    }

    private RecordModel? Parse()
    {
        if (Obstacle() is { } obstacle)
        {
            findings.Add(Rules.UnsupportedRecord, findings.RecordAttribute, type.Name, obstacle);
            return null;
        }

        var template = attribute.ConstructorArguments[0].Value as string ?? "";
        _keys = KeyPattern.Parse(template, _recordsPerKey is null ? KeyPattern.Id : KeyPattern.Page, out var problem);
        if (_keys is null)
        {
            findings.Add(Rules.BadKeyTemplate, findings.RecordAttribute, template, problem);
        }

        var owner = new Owner(type, findings);
        var stored = owner.Members.FindAll(member => member.IsStored);
        var members = GeneratedNames.AssignAliases(_name, ParseMembers(owner));
        PackingChecks.Report(type.Name, _recordsPerKey, _size, members, findings);
        var rulesParser = new RecordRulesParser(type, attribute, compilation, findings);
        var rules = rulesParser.Parse();
        if (!findings.HasErrors)
        {
            SourceChecks.Report(owner, members, rules, isPacked: _recordsPerKey is not null, findings);
        }

        var keyParts = _keys?.Parts ?? [];
        var partialRepository = GeneratedNames.Check(type, _name, members, keyParts.Count, findings);
        if (findings.HasErrors)
        {
            return null;
        }

        CountExpiryCheck.Report(type.Name, rules, members.SelectMany(member => member.Flatten()), findings);
        var picker = new ConstructorPicker(owner.Members, stored, compilation);
        if (picker.Pick(type, findings.RecordAttribute, findings) is not { } picked)
        {
            return null;
        }

        var ownMembers = partialRepository?.MemberNames ?? [];
        var accessibility = type.IsPublic() ? "public" : "internal";
        return new(
            type.ContainingNamespace.IsGlobalNamespace ? null : type.ContainingNamespace.ToDisplayString(),
            _name,
            type.CodeName(compilation),
            type.IsValueType,
            accessibility,
            partialRepository is { IsDeclaredInternal: true } ? "internal" : accessibility,
            template,
            _size ?? (int)members.Max(member => member.BytesNeeded),
            _recordsPerKey,
            new(members),
            picked.Construction,
            rules
        )
        {
            KeyParts = new(keyParts),
            OwnId = rulesParser.OwnId(),
            OwnStepNames = new(GeneratedNames.OwnSteps(_name, compilation)),
            TakenRepositoryNames = new(members.Select(member => member.Property).Concat(ownMembers)),
            HasOwnRepositoryPart = partialRepository is not null,
            ExternAliases = new(compilation.ExternAliases()),
            SilencedWarnings = new(WarningsFrom(picked.Constructor)),
        };
    }

    private IEnumerable<string> WarningsFrom(IMethodSymbol constructor) =>
        _used
            .Concat([constructor, attribute.Named("Id") as ISymbol])
            .OfType<ISymbol>()
            .SelectMany(Symbols.WarningIds)
            .Distinct();

    private string? Obstacle()
    {
        if (Owner.Obstacle(type, compilation) is { } obstacle)
        {
            return obstacle;
        }

        return attribute.AttributeClass!.ContainingAssembly.IsGlobal(compilation)
            ? null
            : "generated code cannot reach BitfieldMapper through an extern alias; add global to the Aliases of its reference";
    }

    private List<MemberModel> ParseMembers(Owner owner)
    {
        var overflow = attribute.Overflow(type.Name, findings.RecordAttribute, findings) ?? "Wrap";
        var parser = new MembersParser(overflow, isPacked: _recordsPerKey is not null, compilation, findings);
        var parsed = parser.Parse(owner);
        _used = parser.Used;
        if (!owner.Members.Exists(member => member.IsStored) && !findings.HasErrors)
        {
            findings.Add(
                Rules.UnsupportedRecord,
                findings.RecordAttribute,
                type.Name,
                $"it stores nothing; put [Bits] on a member, or run: {Rules.AnnotateCommand}"
            );
        }

        if (CheckGroupFields(parsed))
        {
            ReportIfTooManyAreJournaled(parsed);
        }

        return parsed.ConvertAll(pair => pair.Model);
    }

    private bool CheckGroupFields(List<(Member Member, MemberModel Model)> parsed)
    {
        long fields = 0;
        foreach (var (member, model) in parsed)
        {
            fields += (model as GroupModel)?.FieldCount ?? 0;
            if (fields > RecordLimits.MaxFieldsInGroups)
            {
                findings.Add(
                    Rules.BadGroup,
                    member.Location,
                    member.Name,
                    $"brings the fields in groups to {fields}, and a record has at most {RecordLimits.MaxFieldsInGroups}; use an array for each member of the group"
                );
                return false;
            }
        }

        return true;
    }

    private void ReportIfTooManyAreJournaled(List<(Member Member, MemberModel Model)> parsed)
    {
        long values = 0;
        foreach (var (member, model) in parsed)
        {
            values += model
                .Flatten()
                .Where(field => field.Rules.IsJournaled)
                .Sum(field => (long)(field.Bits.Length ?? 1));
            if (values > RecordLimits.MaxJournaledValues)
            {
                findings.Add(
                    Rules.BadJournal,
                    member.Journaled?.SourceLocation() ?? member.Location,
                    member.Name,
                    $"a record journals at most {RecordLimits.MaxJournaledValues} values, and each array element is one; journal fewer, or split the record"
                );
                return;
            }
        }
    }
}
