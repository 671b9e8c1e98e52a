namespace BitfieldMapper.Generator.Tests;

/// <summary>Mistakes in a record with a source, marked as in <see cref="DiagnosticTests"/>.</summary>
public static class SourceMistakes
{
    private const string Sourced = """[«BitfieldRecord("r:{id}", UnloadAfterSeconds = 60)»]""";
    private const string Revision = """[Bits("u63", 64), Revision] long V""";

    public static TheoryData<string, string, string> Cases =>
        new()
        {
            { "BFM037", $"{Sourced} record R([A] byte A);", "needs one member like" },
            { "BFM037", $$"""{{Sourced}} record R([Bits("u63", 0), Revision] long A, {{Revision}});""", "and has 2" },
            {
                "BFM037",
                $$"""[«BitfieldRecord("r:{id}")»] record R([A] byte A, {{Revision}});""",
                "needs an UnloadAfterSeconds from 1"
            },
            {
                "BFM037",
                $$"""[«BitfieldRecord("r:{id}", UnloadAfterSeconds = 0)»] record R([A] byte A, {{Revision}});""",
                "from 1 to"
            },
            { "BFM037", $"{Sourced} record R({Revision});", "stores nothing but its revision" },
            {
                "BFM037",
                $$"""{{Sourced}} record R([A] byte A, [Bits("i64", 64), Revision] long V);""",
                "make it a long with"
            },
            {
                "BFM037",
                $$"""{{Sourced}} record R([A] byte A, [Bits("u63", 64), Revision] ulong V);""",
                "make it a long with"
            },
            { "BFM037", $"{Sourced} record R([A] byte A, [Journaled]{Revision});", "no other attribute" },
            { "BFM037", $"{Sourced} record R([A] byte A, [NotStored, Revision] long V = 0);", "make it a long with" },
            {
                "BFM037",
                $$"""{{Sourced}} record R([Bits("u4", 0, Initial = 1)] byte A, {{Revision}});""",
                "remove the Initial of 'A'"
            },
            {
                "BFM037",
                $"[BitfieldGroup(Bits = 128)] record G({Revision}); {Sourced} record R([BitsAt(0)] G A);",
                "in a group"
            },
            {
                "BFM037",
                $$"""[«BitfieldRecord("r:{id}", UnloadAfterSeconds = 9, ExpiresAfterSeconds = 9)»] record R([A] byte A, {{Revision}});""",
                "remove the expiry"
            },
            {
                "BFM037",
                $$"""[«BitfieldRecord("r:{page}", UnloadAfterSeconds = 9, RecordsPerKey = 8, Size = 16)»] record R([A] byte A, {{Revision}});""",
                "needs a key of its own"
            },
        };
}
