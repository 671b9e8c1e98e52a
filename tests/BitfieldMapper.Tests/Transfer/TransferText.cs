using System.Text;

namespace BitfieldMapper.Tests;

/// <summary>Exports and imports as text.</summary>
internal static class TransferText
{
    public static async Task<string> ExportAsync(BitfieldRepository repository, bool csv)
    {
        using var file = new MemoryStream();
        await (csv ? repository.ExportCsvAsync(file) : repository.ExportAsync(file));
        return Encoding.UTF8.GetString(file.ToArray());
    }

    public static Task<long> ImportAsync(BitfieldRepository repository, string text, bool csv) =>
        ImportAsync(repository, Encoding.UTF8.GetBytes(text), csv);

    public static async Task<long> ImportAsync(BitfieldRepository repository, byte[] bytes, bool csv)
    {
        using var file = new MemoryStream(bytes);
        return await (csv ? repository.ImportCsvAsync(file) : repository.ImportAsync(file));
    }

    /// <summary>Every record as JSON, in an order that can be compared.</summary>
    public static async Task<string[]> RecordsAsync(BitfieldRepository repository) =>
        [
            .. (await ExportAsync(repository, csv: false))
                .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Order(StringComparer.Ordinal),
        ];
}
