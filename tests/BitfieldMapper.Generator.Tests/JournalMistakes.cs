namespace BitfieldMapper.Generator.Tests;

/// <summary>Mistakes with [Journaled], marked as in <see cref="DiagnosticTests"/>.</summary>
public static class JournalMistakes
{
    public static TheoryData<string, string, string> Cases =>
        new()
        {
            { "BFM031", """[R] record R([A] byte A, [«Journaled»] int B);""", "it has no [Bits]" },
            { "BFM031", """[R] class R { [A] [property: «Journaled»] public byte A; }""", "put it beside its [Bits]" },
            {
                "BFM031",
                """[R] record R([Bits("u1", 8, Length = 1024), Journaled] bool[] B, [A] [«Journaled»] byte A);""",
                "at most 1024 values"
            },
        };
}
