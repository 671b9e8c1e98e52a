using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class IdArgument
{
    public static Argument<string> Create() => new("id") { Description = "The record's id." };

    // The library's error repeats the id, which may be a misplaced password.
    public static RecordAddress Locate(RecordTable table, RecordId id)
    {
        try
        {
            return table.Locate(id);
        }
        catch (ArgumentException)
        {
            throw new ArgumentException($"The argument <id> is not valid: {table.Layout.Ids}.");
        }
    }
}
