using System.Text;

namespace BitfieldMapper.Tool;

internal static class LayoutFile
{
    private const int MaxLength = 4 << 20;

    public static async Task<RecordLayout> ReadAsync(
        string path,
        string argument,
        CancellationToken cancellationToken
    )
    {
        await using var file = UserFile.OpenRead(path, argument);
        using var reader = new StreamReader(
            await TextInput.AsUtf8Async(file, cancellationToken),
            new UTF8Encoding(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true)
        );
        var text = new char[MaxLength + 1];
        try
        {
            var length = await reader.ReadBlockAsync(text, cancellationToken);
            return length <= MaxLength
                ? Layouts.FromJson(new(text, 0, length))
                : throw new FormatException($"A layout file takes at most {MaxLength >> 20} MiB.");
        }
        catch (Exception error) when (error is FormatException or DecoderFallbackException)
        {
            throw new FormatException(
                $"{path}: {(error is FormatException ? error.Message : "The text is not valid Unicode. Save the file as UTF-8.")}",
                error
            );
        }
    }
}
