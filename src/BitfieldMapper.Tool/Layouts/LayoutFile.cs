using System.Text;

namespace BitfieldMapper.Tool;

internal static class LayoutFile
{
    private const int MaxLength = 4 << 20;

    public static async Task<RecordLayout> ReadAsync(string path, string argument, CancellationToken cancellationToken)
    {
        await using var file = UserFile.OpenRead(path, argument);
        using var reader = new StreamReader(
            await TextInput.AsUtf8Async(file, cancellationToken),
            new UTF8Encoding(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true)
        );
        try
        {
            return Layouts.FromJson(await ReadTextAsync(reader, cancellationToken));
        }
        catch (Exception error) when (error is FormatException or DecoderFallbackException)
        {
            throw new FormatException(
                $"{path}: {(error is FormatException ? error.Message : "The text is not valid Unicode. Save the file as UTF-8.")}",
                error
            );
        }
    }

    /// <summary>A file's layout under the recorded rules, overflow policies, moves and array lengths.</summary>
    public static RecordLayout Follow(RecordLayout file, RecordLayout recorded)
    {
        if ((FindMisreading(file, recorded) ?? FindGapInJournal(file, recorded)) is { } problem)
        {
            throw new InvalidOperationException(problem);
        }

        return file.With(file.Fields.Select(field => Follow(field, recorded)), file.Retired, recorded.Rules);
    }

    /// <summary>Null where the file reads the stored data correctly.</summary>
    public static string? FindMisreading(RecordLayout file, RecordLayout recorded) =>
        Layouts.Compare(recorded, file).FirstOrDefault(change => change.IsBreaking) is { } breaking
            ? $"The layout file would misread the stored data: {breaking.Message}"
            : null;

    // Deleting or creating a record changes also the fields that the file does not have.
    private static string? FindGapInJournal(RecordLayout file, RecordLayout recorded) =>
        Array.Find(recorded.JournaledFields, field => !file.Fields.Any(field.SharesPlaceWith)) is { } unknown
            ? $"The layout file lacks the journaled field {unknown.Name}, so a write could change that without an entry. Give the record's name instead, or a newer file."
            : null;

    private static async Task<string> ReadTextAsync(StreamReader reader, CancellationToken cancellationToken)
    {
        var text = new StringBuilder();
        var block = new char[4096];
        while (await reader.ReadAsync(block, cancellationToken) is > 0 and var length)
        {
            text.Append(block, 0, length);
            if (text.Length > MaxLength)
            {
                throw new FormatException($"A layout file takes at most {MaxLength >> 20} MiB.");
            }
        }

        return text.ToString();
    }

    // No change is breaking, so a recorded field that shares a place is the same field.
    private static FieldLayout Follow(FieldLayout field, RecordLayout recorded)
    {
        if (recorded.Fields.FirstOrDefault(field.SharesPlaceWith) is not { } same)
        {
            // A retired field keeps its places, but not its rules.
            return recorded.Retired.FirstOrDefault(other => other.Name == field.Name) is { } retired
                ? field.At(retired.Type, retired.Offset, retired.Length, field.Rules, retired.Move)
                : field;
        }

        return new(
            field.Name,
            same.Type,
            same.Offset,
            same.Overflow,
            same.Kind,
            same.Length,
            same.Converter,
            field.Kind == same.Kind ? field.EnumValues : same.EnumValues
        )
        {
            Rules = same.Rules,
            Move = same.Move,
        };
    }
}
