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

    public static ParsedRecord Parse(GeneratorAttributeSyntaxContext target)
    {
        var type = (INamedTypeSymbol)target.TargetSymbol;
        var attribute = target.Attributes[0];
        var compilation = target.SemanticModel.Compilation;
        var findings = new Findings(compilation, attribute.SourceLocation()!);
        var parser = new RecordParser(type, attribute, compilation, findings);
        var model = attribute.IsBound() ? parser.Parse() : null;
        var baseTypes = type.Lineage().Skip(1).Select(ancestor => ancestor.OriginalDefinition.ToDisplayString());
        return new(
            model,
            new(type.ToDisplayString(), model?.FullName, parser._keys, new(baseTypes), findings.RecordAttribute),
            new(findings.Problems)
        );
    }

    /// <summary>A record's fields and its Size, for a refactoring. Null after an error.</summary>
    public static (List<(Member Member, FieldModel Field)> Fields, int? PackedSize)? ParseLayout(
        INamedTypeSymbol type,
        Compilation compilation
    )
    {
        var attribute = type.AttributesNamed(Attributes.Record).First();
        var findings = new Findings(compilation, Location.None);
        var parser = new RecordParser(type, attribute, compilation, findings);
        var members = MemberCollector.Collect(type, findings);
        var fields = parser.ParseFields(members, members.FindAll(member => member.Bits.Any()));
        return findings.HasErrors ? null : (fields, parser._size);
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

        var members = MemberCollector.Collect(type, findings);
        var stored = members.FindAll(member => member.Bits.Any());
        IgnoredBits.Report(type, stored, compilation, findings);
        var parsed = ParseFields(members, stored).Select(pair => pair.Field);
        var fields = GeneratedNames.AssignAliases(_name, parsed).ToList();
        PackingChecks.Report(type.Name, _recordsPerKey, _size, fields, findings);
        var rulesParser = new RecordRulesParser(type, attribute, compilation, findings);
        var rules = rulesParser.Parse();
        var keyParts = _keys?.Parts ?? [];
        var partialRepository = GeneratedNames.Check(type, _name, fields, keyParts.Count, findings);
        if (findings.HasErrors)
        {
            return null;
        }

        CountExpiryCheck.Report(type.Name, rules, fields, findings);
        var picker = new ConstructorPicker(members, stored, compilation);
        if (picker.Pick(type, findings) is not { } picked)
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
            _size ?? (int)fields.Max(field => field.BytesNeeded),
            _recordsPerKey,
            new(fields),
            picked.Construction,
            rules
        )
        {
            KeyParts = new(keyParts),
            OwnId = rulesParser.OwnId(),
            TakenUpdateNames = new(GeneratedNames.TakenInUpdate(_name, fields, compilation)),
            TakenRepositoryNames = new(fields.Select(field => field.Alias).Concat(ownMembers)),
            HasOwnRepositoryPart = partialRepository is not null,
            ExternAliases = new(compilation.ExternAliases()),
            SilencedWarnings = new(WarningsFrom(stored, picked.Constructor)),
        };
    }

    private IEnumerable<string> WarningsFrom(List<Member> stored, IMethodSymbol constructor)
    {
        var used = new List<ISymbol?>();
        foreach (var member in stored)
        {
            used.Add(member.Symbol);
            used.Add(member.ElementType);
            used.Add(member.Bits.First().Named("Converter") as ISymbol);
        }

        used.Add(constructor);
        used.Add(attribute.Named("Id") as ISymbol);
        return used.OfType<ISymbol>().SelectMany(Symbols.WarningIds).Distinct();
    }

    private string? Obstacle()
    {
        if (type.Nesting().Any(level => level.Arity > 0))
        {
            return "it is generic or inside a generic type, so it has no single layout; use a plain type";
        }

        if (type.IsStatic || type.IsAbstract)
        {
            return "it is static or abstract, so it cannot be constructed; put the attribute on a concrete type";
        }

        if (type.IsRefLikeType)
        {
            return "it is a ref struct, which a task cannot return; remove ref";
        }

        if (!compilation.CanUse(type))
        {
            return "generated code cannot see it; make it and its outer types public or internal, and not file-local or obsolete as an error";
        }

        if (!attribute.AttributeClass!.ContainingAssembly.IsGlobal(compilation))
        {
            return "generated code cannot reach BitfieldMapper through an extern alias; add global to the Aliases of its reference";
        }

        return null;
    }

    private List<(Member Member, FieldModel Field)> ParseFields(List<Member> members, List<Member> stored)
    {
        foreach (var member in members.Except(stored))
        {
            MemberChecks.ReportIfNotStored(member, findings);
        }

        if (stored.Count == 0 && !findings.HasErrors)
        {
            findings.Add(
                Rules.UnsupportedRecord,
                findings.RecordAttribute,
                type.Name,
                "it stores nothing; put [Bits] on a member"
            );
        }

        var overflow = attribute.Overflow(type.Name, findings.RecordAttribute, findings) ?? "Wrap";
        var isPacked = _recordsPerKey is not null;
        var parsed = new List<(Member Member, FieldModel Field)>();
        foreach (var member in stored)
        {
            if (FieldParser.Parse(member, overflow, isPacked, compilation, findings) is { } field)
            {
                parsed.Add((member, field));
            }
        }

        new PlaceChecks(parsed, _size, findings).Report();
        ReportIfTooManyAreJournaled(parsed);
        return parsed;
    }

    private void ReportIfTooManyAreJournaled(List<(Member Member, FieldModel Field)> parsed)
    {
        long values = 0;
        foreach (var (member, field) in parsed.Where(pair => pair.Field.Rules.IsJournaled))
        {
            values += field.Bits.Length ?? 1;
            if (values > RecordLimits.MaxJournaledValues)
            {
                findings.Add(
                    Rules.BadJournal,
                    member.Journaled!.SourceLocation(),
                    member.Name,
                    $"a record journals at most {RecordLimits.MaxJournaledValues} values, and each array element is one; journal fewer, or split the record"
                );
                return;
            }
        }
    }
}
