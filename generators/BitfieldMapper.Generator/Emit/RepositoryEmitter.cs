using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

internal static class RepositoryEmitter
{
    public static void Write(CodeWriter code, RecordModel record)
    {
        var (baseType, found) = record.RecordsPerKey is null
            ? ($"KeyedRepository<{record.TypeName}, {record.TypeName}?>", ", static found => found")
            : ($"BitfieldRepository<{record.TypeName}>", "");

        code.Summary(
            $"The <c>{record.Name}</c> records in a store, under the keys <c>{Xml(record.KeyTemplate)}</c>. Thread-safe."
        );
        code.Block(
            $"{record.RepositoryAccessibility} partial class {record.Repository} : {Library}{baseType}",
            () =>
            {
                code.Summary("Opens the records in a store. Nothing is sent.");
                code.Line($"public {record.Repository}({Library}BitfieldStore store)");
                code.Block(
                    $"    : base(store, {record.Qualify(record.Codec)}.Instance{found})",
                    () =>
                    {
                        foreach (var field in record.Fields)
                        {
                            code.Line(
                                $"this.{Identifier(field.Alias)} = new(this, {record.CodecOf(field)});"
                            );
                        }
                    }
                );

                foreach (var field in record.Fields)
                {
                    var accessor =
                        $"{(field.Value.Kind == ValueKind.Number ? "Number" : "")}{(field.IsArray ? "Array" : "")}Field";
                    code.Summary(field.Describe());
                    code.Line(
                        $"{field.Accessibility} {Library}{accessor}<{record.TypeName}, {field.Value.TypeName}> {Identifier(field.Alias)} {{ get; }}"
                    );
                }
            }
        );
    }
}
