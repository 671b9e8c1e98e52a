using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

/// <summary>The repository class: its constructor, and an accessor for each field.</summary>
/// <remarks>Its members are marked as generated, because a mark on the class would cover a user's part too.</remarks>
internal static class RepositoryEmitter
{
    public static void Write(CodeWriter code, RecordModel record)
    {
        var baseType = record.RecordsPerKey is null
            ? $"{(record.HasSource ? "Sourced" : "Keyed")}Repository<{record.TypeName}, {record.TypeName}?>"
            : $"BitfieldRepository<{record.TypeName}>";

        code.Summary(
            $"The <c>{record.Name}</c> records in a store, under the keys <c>{Xml(record.KeyTemplate)}</c>. Thread-safe."
        );
        code.Block($"{record.RepositoryAccessibility} partial class {record.Repository} : {Library}{baseType}", () =>
        {
            WriteConstructor(code, record);
            new AccessorEmitter(code, record).WriteProperties(record.Members, marksEach: true);
            OwnIdEmitter.WriteOverloads(code, record);
        });
    }

    private static void WriteConstructor(CodeWriter code, RecordModel record)
    {
        var parts = record.KeyParts.Select(Identifier).ToList();
        List<string> parameters = [$"{Library}BitfieldStore store"];
        List<string> arguments = ["store"];
        if (record.HasSource)
        {
            var source = parts.Contains("source") ? "source_" : "source";
            parameters.Add($"{Library}IBitfieldSource<{record.TypeName}> {source}");
            arguments.Add(source);
        }

        parameters.AddRange(parts.Select(part => $"{Library}RecordId {part}"));
        arguments.Add($"{record.Qualify(record.Codec)}.Instance");
        if (record.RecordsPerKey is null)
        {
            // For coverlet, a constructor's mark does not reach its lambdas.
            arguments.Add($"{CodeWriter.NoCoverage} static (found) => found");
        }

        if (parts.Count > 0)
        {
            arguments.Add($"new {Library}RecordId[] {{ {string.Join(", ", parts)} }}");
        }

        code.Summary(
            parts.Count == 0
                ? "Opens the records in a store. Nothing is sent."
                : "Opens the records whose keys have these parts. Nothing is sent."
        );

        // The initializers in a user's part are compiled into the constructor.
        if (!record.HasOwnRepositoryPart)
        {
            code.MarkAsGenerated();
        }

        code.Line($"public {record.Repository}({string.Join(", ", parameters)})");
        code.Block($"    : base({string.Join(", ", arguments)})", () =>
            new AccessorEmitter(code, record).WriteAssignments(record.Members, repository: "this")
        );
    }
}
