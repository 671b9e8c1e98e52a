namespace BitfieldMapper.Tool;

/// <summary>How many records a command handled.</summary>
internal static class Summary
{
    public static string Records(long count) => $"{count:N0} {(count == 1 ? "record" : "records")}";

    public static void Print(Invocation invocation, string verb, long records, long expired = 0)
    {
        if (!invocation.Json)
        {
            Terminal.Line(
                $"{Records(records)} {verb}.{(expired > 0 ? $" Left out {expired:N0} that had expired." : "")}"
            );
            return;
        }

        Terminal.Json(json =>
        {
            json.WriteStartObject();
            json.WriteNumber(verb, records);
            if (expired > 0)
            {
                json.WriteNumber("expired", expired);
            }

            json.WriteEndObject();
        });
    }
}
