using System.Text.Json;

namespace BitfieldMapper;

internal static class LayoutJson
{
    private const int LatestVersion = 4;

    public static string Write(RecordLayout layout) =>
        JsonSerializer.Serialize(
            new(
                VersionOf(layout),
                layout.Name,
                layout.KeyTemplate,
                layout.Size,
                [.. layout.Fields.Select(ToDocument)],
                layout.RecordsPerKey,
                layout.Retired is [] ? null : [.. layout.Retired.Select(ToDocument)],
                layout.Rules.ExpiresAfterSeconds,
                layout.Rules.SlidingExpiry ? true : null,
                layout.Rules.IdType,
                layout.Rules.MaxId,
                layout.Rules.UnloadAfterSeconds
            ),
            LayoutJsonContext.Default.LayoutDocument
        );

    public static RecordLayout Read(string json)
    {
        try
        {
            json = json.TrimStart('\uFEFF');
            var version = JsonSerializer.Deserialize(json, LayoutJsonContext.Default.VersionDocument)?.FormatVersion;
            if (version is not (>= 1 and <= LatestVersion))
            {
                throw new FormatException(
                    $"Its format version is {version}, and this build of BitfieldMapper reads versions 1 to {LatestVersion}."
                );
            }

            var layout = FromDocument(JsonSerializer.Deserialize(json, LayoutJsonContext.Default.LayoutDocument)!);
            return VersionOf(layout) <= version
                ? layout
                : throw new FormatException(
                    $"It has rules, kinds, moves or key parts that format version {version} does not."
                );
        }
        catch (Exception error) when (error is JsonException or ArgumentException or FormatException)
        {
            var where = error is JsonException { LineNumber: { } line } ? $" at line {line + 1}" : "";
            throw new FormatException($"The layout is not valid{where}. {UserText.Escape(ErrorText.Of(error))}", error);
        }
    }

    // The lowest version that can hold the layout, so that earlier releases read all they can.
    private static int VersionOf(RecordLayout layout)
    {
        var fields = layout.Fields.Concat(layout.Retired).ToList();
        var hasRules = layout.Rules != RecordRules.None || layout.Pattern.Parts.Count > 0;
        return Math.Max(
            hasRules ? 2 : 1,
            fields.Max(field => Math.Max(VersionOfSettings(field), field.Meaning.FormatVersion))
        );
    }

    private static int VersionOfSettings(FieldLayout field)
    {
        if (field.IndexNames.Count > 0 || field.GroupBits is not null || field.Rules.IsRevision)
        {
            return 4;
        }

        if (field.Move is not null || field.Rules.IsJournaled || field.Rules.FirstDay != DayOfWeek.Monday)
        {
            return 3;
        }

        return field.Rules == FieldRules.None ? 1 : 2;
    }

    private static RecordLayout FromDocument(LayoutDocument document) =>
        new(
            document.Name,
            document.KeyTemplate,
            document.Size,
            document.RecordsPerKey,
            Array.ConvertAll(document.Fields, FromDocument)
        )
        {
            Retired = Array.ConvertAll(document.Retired ?? [], FromDocument),
            Rules = new()
            {
                ExpiresAfterSeconds = document.ExpiresAfterSeconds,
                SlidingExpiry = document.SlidingExpiry ?? false,
                IdType = document.IdType,
                MaxId = document.MaxId,
                UnloadAfterSeconds = document.UnloadAfterSeconds,
            },
        };

    private static FieldDocument ToDocument(FieldLayout field) =>
        new(
            field.Name,
            field.Type.ToString(),
            field.Offset,
            Spell(field.Overflow),
            Spell(field.Kind),
            field.Length,
            field.Converter,
            field.EnumValues is [] ? null : new(field.EnumValues),
            field.Rules.Min,
            field.Rules.Max,
            field.Rules.Initial,
            field.Rules.IsNullable ? true : null,
            field.Rules.RefillMilliseconds,
            field.Rules.ResetPeriod is { } period ? Spell(period) : null,
            field.Rules.TimeZone,
            field.Rules.AtHour == 0 ? null : field.Rules.AtHour,
            field.Rules.FirstDay == DayOfWeek.Monday ? null : Spell(field.Rules.FirstDay),
            field.Move is { } move ? ToDocument(move) : null,
            field.Rules.IsJournaled ? true : null,
            field.Rules.Scale == 0 ? null : field.Rules.Scale,
            field.IndexNames.Count == 0 ? null : new(field.IndexNames),
            field.GroupBits,
            field.Rules.IsRevision ? true : null
        );

    private static MoveDocument ToDocument(FieldMove move) =>
        new(move.HasStarted ? 2 : 1, move.Type.ToString(), move.Offset, move.Length, move.Turns);

    private static FieldMove FromDocument(MoveDocument move) =>
        move is { Deploy: 2 } or { Deploy: 1, Turns: null }
            ? new(move.FromType, move.FromOffset, move.FromLength, hasStarted: move.Deploy == 2) { Turns = move.Turns }
            : throw new FormatException("A move is at deploy 1 or 2, and has turns only at 2.");

    private static FieldLayout FromDocument(FieldDocument? field)
    {
        if (field is null)
        {
            throw new FormatException("A field is null.");
        }

        return new(
            field.Name,
            field.Type,
            field.Offset,
            Parse<Overflow>(field.Overflow),
            Parse<FieldKind>(field.Kind),
            field.Length,
            field.Converter,
            field.EnumValues
        )
        {
            Rules = new()
            {
                Min = field.Min,
                Max = field.Max,
                Initial = field.Initial,
                IsNullable = field.Nullable ?? false,
                RefillMilliseconds = field.RefillMilliseconds,
                ResetPeriod = field.ResetPeriod is { } period ? Parse<ResetPeriod>(period) : null,
                TimeZone = field.TimeZone,
                AtHour = field.AtHour ?? 0,
                FirstDay = field.FirstDay is { } day ? Parse<DayOfWeek>(day) : DayOfWeek.Monday,
                IsJournaled = field.Journaled ?? false,
                Scale = field.Scale ?? 0,
                IsRevision = field.Revision ?? false,
            },
            IndexNames = [.. field.IndexNames ?? []],
            GroupBits = field.GroupBits,
            Move = field.Move is { } move ? FromDocument(move) : null,
        };
    }

    private static string Spell<T>(T value)
        where T : struct, Enum => value.ToString().ToLowerInvariant();

    private static T Parse<T>(string text)
        where T : struct, Enum =>
        Enum.GetNames<T>().Contains(text, StringComparer.OrdinalIgnoreCase)
            ? Enum.Parse<T>(text, ignoreCase: true)
            : throw new FormatException(
                $"{UserText.Quote(text)} is not one of {string.Join(", ", Enum.GetValues<T>().Select(Spell))}."
            );
}
