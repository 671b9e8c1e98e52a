namespace BitfieldMapper.Generator.Tests;

/// <summary>The cases of <see cref="DiagnosticTests"/> for rules, ids and key parts.</summary>
public static class RuleMistakes
{
    public static TheoryData<string, string, string> Cases =>
        new()
        {
            { "BFM006", """[R] record R([«Bits("u48", 0)»] RefillingCount? A);""", "no built-in form" },
            { "BFM010", """[«BitfieldRecord("r:{season}-{id}")»] record R([A] byte A);""", "could not be read back" },
            { "BFM010", """[«BitfieldRecord("r:{store}:{id}")»] record R([A] byte A);""", "cannot be called {store}" },
            {
                "BFM014",
                """[R] record R([Bits("u4", 0, Initial = 2)] byte A = «1»);""",
                "reads as its Initial; set Initial = 1"
            },
            {
                "BFM018",
                """partial class RRepository { RRepository(BitfieldStore s, RecordId a) { } } [«BitfieldRecord("r:{a}:{id}")»] record R([A] byte A);""",
                "a RecordId for each part"
            },
            {
                "BFM023",
                """[R] record R([«Bits("u4", 0, Max = 16, Overflow = Overflow.Fail)»] byte A);""",
                "outside u4 (0 to 15)"
            },
            {
                "BFM023",
                """[R] record R([«Bits("u4", 0, Min = -1, Overflow = Overflow.Fail)»] byte A);""",
                "outside u4"
            },
            { "BFM023", """[R] record R([«Bits("u4", 0, Max = 9)»] byte A);""", "cannot wrap" },
            {
                "BFM023",
                """[R] record R([«Bits("u4", 0, Min = 3, Max = 2, Overflow = Overflow.Fail)»] byte A);""",
                "Min above its Max"
            },
            {
                "BFM023",
                """[R] record R([«Bits("u16", 0, Max = 2, Overflow = Overflow.Fail)»] System.DateOnly A);""",
                "only a number"
            },
            {
                "BFM023",
                """[R] record R([«Bits("u18", 0, Max = 4, Overflow = Overflow.Fail)», Resets(ResetPeriod.Day)] ResettingCount A);""",
                "outside 0 to 3"
            },
            {
                "BFM023",
                """[R] record R([«Bits("u18", 0, Max = 3)», Resets(ResetPeriod.Day)] ResettingCount A);""",
                "cannot wrap"
            },
            {
                "BFM024",
                """[R] record R([«Bits("u4", 0, Initial = 16)»] byte A);""",
                "the Initial 16, but holds 0 to 15"
            },
            {
                "BFM024",
                """[R] record R([«Bits("u4", 0, Max = 5, Initial = 6, Overflow = Overflow.Fail)»] byte A);""",
                "holds 0 to 5"
            },
            {
                "BFM024",
                """[R] record R([«Bits("i64", 0, Initial = ulong.MaxValue)»] long A);""",
                "18446744073709551615"
            },
            {
                "BFM024",
                """[R] record R([«Bits("u32", 0, Initial = 3000000)»] System.DateOnly A);""",
                "holds 0 to 2932896"
            },
            {
                "BFM024",
                """[R] record R([«Bits("u4", 0, Initial = 1.0)»] byte A);""",
                "of type double; use an integer"
            },
            {
                "BFM024",
                """[R] record R([«Bits("u4", 0, Initial = "1")»] byte A);""",
                "of type string; use an integer"
            },
            { "BFM024", """[R] record R([«Bits("u4", 0, Initial = true)»] byte A);""", "of type bool; use an integer" },
            {
                "BFM024",
                """[R] record R([«Bits("u4", 0, Initial = new[] { 1 })»] byte A);""",
                "of type int[]; use an integer"
            },
            {
                "BFM024",
                """[R] record R([«Bits("u4", 0, Initial = typeof(int))»] byte A);""",
                "of type Type; use an integer"
            },
            {
                "BFM024",
                """[R] record R([«Bits("u4", 0, Initial = Overflow.Fail)»] byte A);""",
                "of type Overflow; use an integer"
            },
            { "BFM024", """[R] record R([«Bits("u1", 0, Initial = 1)»] bool A);""", "use true or false" },
            {
                "BFM024",
                """[R] record R([«Bits("u4", 0, Initial = Overflow.Fail)»] ResetPeriod A);""",
                "a member of ResetPeriod"
            },
            {
                "BFM024",
                """[R] record R([«Bits("u4", 0, Min = 1, Overflow = Overflow.Fail)»] byte A);""",
                "starts at zero, which is outside its bounds; set Initial"
            },
            {
                "BFM024",
                """[BitfieldRecord("r:{page}", RecordsPerKey = 9, Size = 1)] record R([«Bits("i4", 0, Max = -1, Overflow = Overflow.Fail)»] int A);""",
                "let them include zero"
            },
            {
                "BFM024",
                """[BitfieldRecord("r:{page}", RecordsPerKey = 9, Size = 1)] record R([«Bits("u4", 0, Initial = 0)»] byte A);""",
                "a packed record"
            },
            { "BFM025", """[R] record R([«Bits("u48", 0, Max = 3)»] RefillingCount A);""", "needs one [Refills" },
            { "BFM025", """[R] record R([«Bits("u24", 0)»] ResettingCount A);""", "needs one [Resets" },
            {
                "BFM025",
                """[R] record R([«Bits("u48", 0)», Refills(EverySeconds = 1)] long A);""",
                "must be a RefillingCount"
            },
            {
                "BFM025",
                """[R] record R([«Bits("u48", 0, Max = 3)», Refills(EverySeconds = 1), Resets(ResetPeriod.Day)] RefillingCount A);""",
                "must be a ResettingCount"
            },
            {
                "BFM025",
                """[R] record R([«Bits("i48", 0, Max = 3)», Refills(EverySeconds = 1)] RefillingCount A);""",
                "must be a u48, not i48"
            },
            {
                "BFM025",
                """[R] record R([«Bits("u48", 0)», Refills(EverySeconds = 1)] RefillingCount A);""",
                "a Max of 1 or more"
            },
            {
                "BFM025",
                """[R] record R([«Bits("u48", 0, Max = 3, Initial = 1)», Refills(EverySeconds = 1)] RefillingCount A);""",
                "no Min or Initial"
            },
            {
                "BFM025",
                """[R] record R([«Bits("u48", 0, Max = 3, Length = 2)», Refills(EverySeconds = 1)] RefillingCount[] A);""",
                "an array of counts"
            },
            {
                "BFM025",
                """[R] record R([«Bits("u48", 0, Max = 3)», Refills(EverySeconds = 0)] RefillingCount A);""",
                "0.001 or more"
            },
            {
                "BFM025",
                """[R] record R([«Bits("u48", 0, Max = 3)», Refills(EverySeconds = double.NaN)] RefillingCount A);""",
                "0.001 or more"
            },
            {
                "BFM025",
                """[R] record R([«Bits("u48", 0, Max = 3)», Refills(EverySeconds = 0.0015)] RefillingCount A);""",
                "whole number of milliseconds"
            },
            {
                "BFM025",
                """[R] record R([«Bits("u48", 0, Max = 3)», Refills(EverySeconds = double.PositiveInfinity)] RefillingCount A);""",
                "over ten years"
            },
            {
                "BFM025",
                """[R] record R([«Bits("u48", 0, Max = 3)», Refills(EverySeconds = 200_000_000)] RefillingCount A);""",
                "over ten years"
            },
            {
                "BFM025",
                """[R] record R([«Bits("u16", 0)», Resets(ResetPeriod.Day)] ResettingCount A);""",
                "u17 to u63, not u16"
            },
            {
                "BFM025",
                """[R] record R([«Bits("u24", 0, Min = 0)», Resets(ResetPeriod.Day)] ResettingCount A);""",
                "no Min or Initial"
            },
            {
                "BFM025",
                """[R] record R([«Bits("u24", 0)», Resets((ResetPeriod)3)] ResettingCount A);""",
                "unknown period"
            },
            {
                "BFM025",
                """[R] record R([«Bits("u24", 0)», Resets(ResetPeriod.Day, AtHour = 24)] ResettingCount A);""",
                "outside 0 to 23"
            },
            {
                "BFM025",
                """[R] record R([«Bits("u24", 0)», Resets(ResetPeriod.Day, FirstDay = System.DayOfWeek.Friday)] ResettingCount A);""",
                "only ResetPeriod.Week takes"
            },
            {
                "BFM025",
                """[R] record R([«Bits("u24", 0)», Resets(ResetPeriod.Week, FirstDay = (System.DayOfWeek)7)] ResettingCount A);""",
                "no day of the week"
            },
            {
                "BFM025",
                """[R] record R([«Bits("u24", 0)», Resets(ResetPeriod.Day, TimeZone = "")] ResettingCount A);""",
                "empty TimeZone"
            },
            {
                "BFM026",
                """[«BitfieldRecord("r:{id}", ExpiresAfterSeconds = 0)»] record R([A] byte A);""",
                "outside 1 to"
            },
            {
                "BFM026",
                """[«BitfieldRecord("r:{id}", ExpiresAfterSeconds = long.MaxValue)»] record R([A] byte A);""",
                "outside 1 to"
            },
            {
                "BFM026",
                """[«BitfieldRecord("r:{id}", SlidingExpiry = true)»] record R([A] byte A);""",
                "without a time"
            },
            {
                "BFM026",
                """[«BitfieldRecord("r:{page}", RecordsPerKey = 9, Size = 1, ExpiresAfterSeconds = 9)»] record R([A] byte A);""",
                "is packed"
            },
            {
                "BFM027",
                """[«BitfieldRecord("r:{id}", Id = typeof(double))»] record R([A] byte A);""",
                "the Id type double;"
            },
            {
                "BFM027",
                """[«BitfieldRecord("r:{id}", Id = typeof(char))»] record R([A] byte A);""",
                "the Id type char;"
            },
            {
                "BFM027",
                """[«BitfieldRecord("r:{id}", Id = typeof(long?))»] record R([A] byte A);""",
                "the Id type long?;"
            },
            {
                "BFM027",
                """[«BitfieldRecord("r:{id}", Id = typeof(Overflow))»] record R([A] byte A);""",
                "the Id type Overflow;"
            },
            {
                "BFM027",
                """[«BitfieldRecord("r:{id}", Id = typeof(System.Collections.Generic.List<>))»] record R([A] byte A);""",
                "the Id type List<>;"
            },
            {
                "BFM027",
                """[«BitfieldRecord("r:{page}", RecordsPerKey = 9, Size = 1, Id = typeof(System.Guid))»] record R([A] byte A);""",
                "dense integers, not Guid"
            },
            {
                "BFM027",
                """[«BitfieldRecord("r:{id}", Id = typeof(string), MaxId = 9)»] record R([A] byte A);""",
                "integers, not string"
            },
            { "BFM027", """[«BitfieldRecord("r:{id}", MaxId = -1)»] record R([A] byte A);""", "MaxId below 0" },
            {
                "BFM028",
                """[BitfieldRecord("r:{id}", Id = typeof(long))] record R([A] byte A); class U { object M(RRepository r) => r.GetAsync(«"7"»); }""",
                "The ids of 'R' are long, not string"
            },
            {
                "BFM029",
                """[«BitfieldRecord("r:{id}", ExpiresAfterSeconds = 3)»] record R([Bits("u48", 0, Max = 4), Refills(EverySeconds = 0.5)] RefillingCount A);""",
                "'R' can expire while 'A' is in use, which starts that count afresh; set SlidingExpiry = true, with an ExpiresAfterSeconds of 2 or more"
            },
            {
                "BFM029",
                """[«BitfieldRecord("r:{id}", ExpiresAfterSeconds = 86_400)»] record R([Bits("u24", 0, Max = 3, Overflow = Overflow.Fail), Resets(ResetPeriod.Day)] ResettingCount A);""",
                "SlidingExpiry = true, with an ExpiresAfterSeconds of 86400 or more"
            },
            {
                "BFM029",
                """[«BitfieldRecord("r:{id}", ExpiresAfterSeconds = 2, SlidingExpiry = true)»] record R([Bits("u48", 0, Max = 4), Refills(EverySeconds = 0.501)] RefillingCount A);""",
                "of 3 or more"
            },
            {
                "BFM029",
                """[«BitfieldRecord("r:{id}", ExpiresAfterSeconds = 89_999, SlidingExpiry = true)»] record R([Bits("u24", 0), Resets(ResetPeriod.Day, TimeZone = "Europe/Berlin")] ResettingCount A);""",
                "of 90000 or more"
            },
            {
                "BFM029",
                """[«BitfieldRecord("r:{id}", ExpiresAfterSeconds = 90_000, SlidingExpiry = true)»] record R([Bits("u24", 0), Resets(ResetPeriod.Day, TimeZone = "Antarctica/Troll")] ResettingCount A);""",
                "of 93600 or more"
            },
            {
                "BFM029",
                """[«BitfieldRecord("r:{id}", ExpiresAfterSeconds = 604_799, SlidingExpiry = true)»] record R([Bits("u24", 0), Resets(ResetPeriod.Week)] ResettingCount A);""",
                "of 604800 or more"
            },
            {
                "BFM029",
                """[«BitfieldRecord("r:{id}", ExpiresAfterSeconds = 2_592_000, SlidingExpiry = true)»] record R([Bits("u48", 0, Max = 4), Refills(EverySeconds = 0.5)] RefillingCount A, [Bits("u24", 48), Resets(ResetPeriod.Month)] ResettingCount B);""",
                "'B' is in use, which starts that count afresh; set SlidingExpiry = true, with an ExpiresAfterSeconds of 2678400 or more"
            },
        };
}
