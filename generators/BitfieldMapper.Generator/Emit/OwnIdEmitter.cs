using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

/// <summary>
/// A repository's overloads for sequences of the user's own id type, whose conversion the library's
/// generic methods cannot call.
/// </summary>
internal static class OwnIdEmitter
{
    private const string Generic = "global::System.Collections.Generic.";
    private const string Task = "global::System.Threading.Tasks.Task";
    private const string Token = "global::System.Threading.CancellationToken";
    private const string Linq = "global::System.Linq.Enumerable.";

    public static void WriteOverloads(CodeWriter code, RecordModel record)
    {
        if (record.OwnId is not { } id)
        {
            return;
        }

        var convert = $"{record.Qualify(record.Codec)}.ConvertEach";
        var ids = $"{convert}(ids, static id => ({Library}RecordId)id)";
        Overload(
            "Reads records with few commands, in the order asked.",
            $"{Task}<{Generic}IReadOnlyList<{record.TypeName}>>",
            "GetManyAsync",
            $"{Generic}IEnumerable<{id.TypeName}> ids",
            $"base.GetManyAsync({ids}, cancellationToken)"
        );
        Overload(
            "Deletes records, and returns how many there were. It is safe to repeat.",
            $"{Task}<long>",
            "DeleteManyAsync",
            $"{Generic}IEnumerable<{id.TypeName}> ids",
            $"{Library}RepositoryExtensions.DeleteManyAsync(this, {ids}, cancellationToken)"
        );
        SetMany($"({id.TypeName} Id, {record.TypeName} Record)", "Id", "Record");
        SetMany($"{Generic}KeyValuePair<{id.TypeName}, {record.TypeName}>", "Key", "Value");

        void SetMany(string pair, string key, string value) =>
            Overload(
                "Writes records, streaming. Each is written whole, and the call is safe to repeat.",
                Task,
                "SetManyAsync",
                $"{Generic}IEnumerable<{pair}> records",
                $"base.SetManyAsync({convert}(records, static pair => (({Library}RecordId)pair.{key}, pair.{value})), cancellationToken)"
            );

        void Overload(string summary, string returns, string name, string parameter, string call)
        {
            if (record.TakenRepositoryNames.Contains(name))
            {
                return;
            }

            code.Summary(summary);
            code.MarkAsGenerated();
            code.Line($"{id.Accessibility} {returns} {name}({parameter}, {Token} cancellationToken = default) =>");
            code.Line($"    {call};");
        }
    }

    /// <summary>It came after release 1.2, so it is no member, which would take the calls of a user's extension.</summary>
    public static void AddFindMany(CodeWriter code, RecordModel record, ExtensionWriter extensions)
    {
        if (record is not { OwnId: { } id, RecordsPerKey: null })
        {
            return;
        }

        var found = $"{record.TypeName}?";
        extensions.Add(() =>
        {
            code.Summary("Reads records with few commands, in the order asked, with null for each that there is not.");
            code.Line(
                $"{id.Accessibility} static {Task}<{Generic}IReadOnlyList<{found}>> FindManyAsync(this {Library}KeyedRepository<{record.TypeName}, {found}> repository, {Generic}IEnumerable<{id.TypeName}> ids, {Token} cancellationToken = default) =>"
            );
            code.Line(
                $"    {Library}RepositoryExtensions.FindManyAsync(repository, {Linq}Select(ids, static id => ({Library}RecordId)id), cancellationToken);"
            );
        });
    }

    /// <summary>The overloads' helper. It is in the codec, where no user's member can clash.</summary>
    public static void WriteConversion(CodeWriter code, RecordModel record)
    {
        if (record.OwnId is null)
        {
            return;
        }

        code.Gap();
        code.Line("// A collection stays one, so that it is checked in full before the first write.");
        code.Block(
            $"internal static {Generic}IEnumerable<TTo> ConvertEach<TFrom, TTo>({Generic}IEnumerable<TFrom> items, global::System.Func<TFrom, TTo> convert)",
            () =>
            {
                code.Line($"var converted = {Linq}Select(items, convert);");
                code.Line(
                    $"return items is {Generic}IReadOnlyCollection<TFrom> or {Generic}ICollection<TFrom> ? {Linq}ToArray(converted) : converted;"
                );
            }
        );
    }
}
