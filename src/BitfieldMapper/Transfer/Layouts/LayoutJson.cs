using System.Text.Json;

namespace BitfieldMapper;

internal static class LayoutJson
{
    private const int FormatVersion = 1;

    public static string Write(RecordLayout layout) =>
        JsonSerializer.Serialize(
            new(
                FormatVersion,
                layout.Name,
                layout.KeyTemplate,
                layout.Size,
                [.. layout.Fields.Select(ToDocument)],
                layout.RecordsPerKey,
                layout.Retired is [] ? null : [.. layout.Retired.Select(ToDocument)]
            ),
            LayoutJsonContext.Default.LayoutDocument
        );

    public static RecordLayout Read(string json)
    {
        try
        {
            json = json.TrimStart('\uFEFF');
            if (
                JsonSerializer
                    .Deserialize(json, LayoutJsonContext.Default.VersionDocument)
                    ?.FormatVersion
                is not FormatVersion
                    and var version
            )
            {
                throw new FormatException(
                    $"Its format version is {version}, and this build of BitfieldMapper reads version {FormatVersion}."
                );
            }

            var document = JsonSerializer.Deserialize(
                json,
                LayoutJsonContext.Default.LayoutDocument
            )!;
            return new(
                document.Name,
                document.KeyTemplate,
                document.Size,
                document.RecordsPerKey,
                Array.ConvertAll(document.Fields, FromDocument)
            )
            {
                Retired = Array.ConvertAll(document.Retired ?? [], FromDocument),
            };
        }
        catch (Exception error)
            when (error is JsonException or ArgumentException or FormatException)
        {
            var where = error is JsonException { LineNumber: { } line }
                ? $" at line {line + 1}"
                : "";
            throw new FormatException(
                $"The layout is not valid{where}. {UserText.Escape(ErrorText.Of(error))}",
                error
            );
        }
    }

    private static FieldDocument ToDocument(FieldLayout field) =>
        new(
            field.Name,
            field.Type.ToString(),
            field.Offset,
            Spell(field.Overflow),
            Spell(field.Kind),
            field.Length,
            field.Converter,
            field.EnumValues is [] ? null : new(field.EnumValues)
        );

    private static FieldLayout FromDocument(FieldDocument? field) =>
        field is null
            ? throw new FormatException("A field is null.")
            : new(
                field.Name,
                field.Type,
                field.Offset,
                Parse<Overflow>(field.Overflow),
                Parse<FieldKind>(field.Kind),
                field.Length,
                field.Converter,
                field.EnumValues
            );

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
