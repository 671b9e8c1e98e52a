using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class FormatOption
{
    public static readonly Option<string> Option = new("--format")
    {
        Description = "The file's format. Default: csv for a .csv file, or a .tsv file to import, and else jsonl.",
        HelpName = "csv|jsonl",
    };

    public static TransferFormat For(Invocation invocation, string? path) =>
        invocation.Arguments.GetValue(Option)?.ToUpperInvariant() switch
        {
            null => ByExtension(path),
            "CSV" => TransferFormat.Csv,
            "JSONL" or "JSON" => TransferFormat.JsonLines,
            _ => throw new ArgumentException("--format takes csv or jsonl."),
        };

    private static TransferFormat ByExtension(string? path) =>
        Path.GetExtension(path)?.ToUpperInvariant() switch
        {
            ".CSV" => TransferFormat.Csv,
            ".TSV" when File.Exists(path) => TransferFormat.Csv,
            ".TSV" or ".XLS" or ".XLSX" or ".ODS" or ".NUMBERS" => throw new ArgumentException(
                "Spreadsheets are read and written as CSV. Give a .csv file."
            ),
            _ => TransferFormat.JsonLines,
        };
}
