using BitfieldMapper.CodeFixes;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Text;

namespace BitfieldMapper.Generator.Tests;

/// <summary>In each source, ^ marks the caret.</summary>
[Slow]
public class MoveRefactoringTests
{
    private const string Start = "Start the move (deploy 2)";
    private const string Remove = "Remove MovedFrom (deploy 3, after FinishMovesAsync)";
    private const string Packed = """[BitfieldRecord("r:{page}", RecordsPerKey = 9, Size = 4)]""";

    [Fact]
    public async Task A_field_goes_through_every_stage()
    {
        string[] stages =
        [
            """[^Bits("u16", "#0", Initial = 5)] ushort Gold""",
            """[^Bits("u16", "#0", Initial = 5), MovingTo("u48", 24)] long Gold""",
            """[^Bits("u48", 24, Initial = 5), MovedFrom("u16", "#0")] long Gold""",
            """[^Bits("u48", 24, Initial = 5)] long Gold""",
        ];
        string[] titles = ["To u48, in bits 24-71", Start, Remove];

        for (var i = 0; i < titles.Length; i++)
        {
            await AssertResultAsync(Record(stages[i]), titles[i], Record(stages[i + 1]));
        }

        static string Record(string gold) => $"""[R] record R({gold}, [Bits("u3", 16)] byte B);""";
    }

    [Theory]
    [InlineData("""[R] record R([A] byte ^A);""", "u8 8-15, u16 8-23, u32 8-39")]
    [InlineData("""[BitfieldRecord("r:{id}", NextFreeBit = 99)] record R([^Bits("i48", 0)] long A);""", "i64 104-167")]
    [InlineData("""[BitfieldGroup(Bits = 20, NextFreeBit = 8)] record S([A] byte ^A);""", "u8 8-15, u12 8-19")]
    [InlineData("""[R] record R([^Bits("i32", 0)] int A);""", "i48 32-79, i64 32-95")]
    [InlineData("""[R] record R([^Bits("u48", 80)] long A);""", "u63 128-190")]
    [InlineData("""[R] record R([^Bits("u16", 0)] System.DateOnly? A);""", "u32 16-47")]
    [InlineData("""[R] record R([^Bits("u32", 0, Length = 2)] long[] A);""", "u48 64-159, u63 64-189")]
    [InlineData(
        """[R] record R([^Bits("u48", 0)] long A, [Bits("u8", 48), MovingTo("u9", 64)] int B);""",
        "u63 80-142"
    )]
    [InlineData(
        """[R] record R([^Bits("u48", 0)] long A, [Bits("u9", 48), MovedFrom("u8", 64)] int B);""",
        "u63 72-134"
    )]
    [InlineData($"""{Packed} record R([A] byte ^A);""", "u8 8-15, u16 8-23, u28 4-31")]
    [InlineData($"""{Packed} record R([A] byte ^A, [Bits("u4", 20)] byte B);""", "u8 24-31, u16 4-19")]
    [InlineData(
        """record Base([^Bits("u48", 0)] long A); [R] record R(long A) : Base(A); [BitfieldRecord("s:{id}")] record S(long A, [Bits("u8", 48)] byte B) : Base(A);""",
        "u63 56-118"
    )]
    public async Task Wider_types_are_offered_in_free_bits(string declarations, string expected)
    {
        var offer = Assert.Single(await OffersAsync(ShapeTests.Declare(declarations)));

        Assert.Equal("Widen this field (deploy 1)", offer.Title);
        Assert.Equal(
            expected.Split(", ").Select(choice => "To " + choice.Replace(" ", ", in bits ")),
            offer.NestedActions.Select(choice => choice.Title)
        );
        foreach (var choice in offer.NestedActions)
        {
            Compiled.From(Assert.Single(await ApplyAsync(choice))).Emit();
        }
    }

    [Theory]
    [InlineData("""[R] record R([^Bits("u1", 0)] bool A);""")]
    [InlineData("""[R] record R([^Bits("i64", 0)] long A);""")]
    [InlineData("""[R] record R([^Bits("u63", 0)] long A);""")]
    [InlineData("""[R] record R([^Bits("u40", 0)] System.DateTime A);""")]
    [InlineData("""[R] record R([^Bits("u24", 0), Resets(ResetPeriod.Day)] ResettingCount A);""")]
    [InlineData("""[System.Flags] enum E { X = 1 } [R] record R([^Bits("i8", 0)] E A);""")]
    [InlineData("""[R] record R([^Bits("u31", 0)] System.DayOfWeek A);""")]
    [InlineData("""record Base<T>([^Bits("u8", 0)] T A); [R] record R(byte A) : Base<byte>(A);""")]
    [InlineData($"""{Packed} record R([^Bits("u16", 0)] int A);""")]
    [InlineData("""[R] record R([A] byte ^A, [Bits("u8", 524280)] byte B);""")]
    [InlineData("""[R] record R([A] byte ^A, [Bits("u8", 0)] byte B);""")]
    [InlineData("""[R] record R([^Bits("u4")] byte A);""")]
    [InlineData("""record R([A] byte ^A);""")]
    [InlineData("""[R] record ^R([A] byte A);""")]
    [InlineData("""[R] record R([A] byte A, [NotStored] byte ^B = 0);""")]
    [InlineData("""[R] class R { [A] public byte A { ^get; set; } }""")]
    public async Task Nothing_is_offered_where_no_move_would_work(string declarations) =>
        Assert.Empty(await OffersAsync(ShapeTests.Declare(declarations)));

    // « and » mark each type that must change.
    [Theory]
    [InlineData("[R] record R([property: A] «byte» ^A);", "ushort")]
    [InlineData("[R] record R([A] «sbyte» ^A);", "int")]
    [InlineData("[R] record R([A] long ^A);", "")]
    [InlineData("[R] struct R { [A] public /* kept */ «byte» ^A; }", "ushort")]
    [InlineData("[R] class R(«byte» a) { [A] public «byte» ^A => a; }", "ushort")]
    [InlineData("[R] class R { private «byte» _a; [A] public «byte» ^A { get => _a; set => _a = value; } }", "ushort")]
    [InlineData(
        "[R] partial class R { [A] public partial «byte» ^A { get; set; } public partial «byte» A { get => field; set => field = value; } }",
        "ushort"
    )]
    [InlineData("record Base([A] «byte» ^A); [R] record R(«byte» A) : Base(A);", "ushort")]
    [InlineData(
        "abstract class Base { [A] public abstract «byte» ^A { get; set; } } [R] class R : Base { public override «byte» A { get; set; } }",
        "ushort"
    )]
    [InlineData("enum E : «byte» { X } [R] record R([A] E ^A);", "ushort")]
    [InlineData(
        "class C : IBitsConverter<byte> { public long ToBits(byte v) => v; public byte FromBits(long b) => 0; } [R] record R([Bits(\"u4\", 0, Converter = typeof(C))] byte ^A);",
        ""
    )]
    public Task Widening_changes_each_declaration_of_the_type(string marked, string type)
    {
        var retyped = System.Text.RegularExpressions.Regex.Replace(marked, "«.*?»", type);
        return AssertResultAsync(
            marked.Replace("«", "").Replace("»", ""),
            "To u16, in bits 8-23",
            ShapeTests
                .Declare(retyped)
                .Replace("0)]", """0), MovingTo("u16", 8)]""")
                .Replace("(C))]", """(C)), MovingTo("u16", 8)]""")
                .Replace("using BitfieldMapper;\n", "")
        );
    }

    [Theory]
    [InlineData(
        """enum E { X } [R] record R([^Bits("u31", 0)] E A);""",
        "To u32, in bits 32-63",
        """enum E : long { X } [R] record R([Bits("u31", 0), MovingTo("u32", 32)] E A);"""
    )]
    [InlineData(
        """[R] record R([^Bits("u8", 0, Length = 2)] byte[]? A);""",
        "To u16, in bits 16-47",
        """[R] record R([Bits("u8", 0, Length = 2), MovingTo("u16", 16)] ushort[]? A);"""
    )]
    [InlineData(
        """[R] record R([BitfieldMapper.Bits("u4", 0)] byte ^A);""",
        "To u8, in bits 8-15",
        """[R] record R([BitfieldMapper.Bits("u4", 0), BitfieldMapper.MovingTo("u8", 8)] byte A);"""
    )]
    [InlineData(
        """namespace Game; class MovingToAttribute : System.Attribute; [R] record R([A] byte ^A);""",
        "To u8, in bits 8-15",
        """namespace Game; class MovingToAttribute : System.Attribute; [R] record R([Bits("u4", 0), BitfieldMapper.MovingTo("u8", 8)] byte A);"""
    )]
    [InlineData(
        """[R] record R([Bits("u4", /* a */ 0, Length = 2, Initial = 1), /* b */ ^MovingTo(offset: 4 + 4, type: "u8", Length = 3)] byte[] A);""",
        Start,
        """[R] record R([Bits("u8", /* a */ 4 + 4, Length = 3, Initial = 1), /* b */ MovedFrom(offset: 0, type: "u4", Length = 2)] byte[] A);"""
    )]
    [InlineData(
        """[R] record R([Bits("u4", 0, Length = 2)] [property: MovingToAttribute("u8", 8)] byte[] ^A);""",
        Start,
        """[R] record R([Bits("u8", 8, Length = 2)] [property: MovedFrom("u4", 0)] byte[] A);"""
    )]
    public Task A_stage_keeps_all_that_it_need_not_change(string before, string title, string after) =>
        AssertResultAsync(before, title, after);

    [Theory]
    [InlineData("[M, B] ", "[B] ")]
    [InlineData("[B,\n    M]\n", "[B]\n")]
    [InlineData("[B, // kept\nM] ", "[B // kept\n] ")]
    [InlineData("[B] [M] ", "[B] ")]
    [InlineData("[B] [field: M]\n", "[B]\n")]
    [InlineData("\n    // kept\n    [M]\r\n    [B]\n", "\n    // kept\n    [B]\n")]
    public Task MovedFrom_goes_with_its_own_punctuation(string before, string after)
    {
        return AssertResultAsync(Record(before), Remove, Record(after));

        static string Record(string attributes)
        {
            var spelled = attributes.Replace("B", """Bits("u8", 8)""").Replace("M", """MovedFrom("u4", 0)""");
            return $"[R] class R {{ {spelled}public byte ^A {{ get; set; }} }}";
        }
    }

    [Fact]
    public Task A_wider_place_raises_NextFreeBit_and_keeps_a_member_nullable() =>
        AssertResultAsync(
            """[BitfieldRecord("r:{id}", NextFreeBit = 16)] record R([Bits("u8", 0)] byte? ^A);""",
            "To u16, in bits 16-31",
            """[BitfieldRecord("r:{id}", NextFreeBit = 32)] record R([Bits("u8", 0), MovingTo("u16", 16)] ushort? A);"""
        );

    [Fact]
    public async Task An_edit_reaches_the_other_files_of_a_member()
    {
        var derived = ShapeTests.Declare("[R] record R(byte A) : Base(A);");
        var offers = await OffersAsync(ShapeTests.Declare("record Base([A] byte ^A);"), derived);

        var files = await ApplyAsync(Assert.Single(offers).NestedActions[1]);

        Assert.Contains("""MovingTo("u16", 8)] ushort A""", files[0]);
        Assert.Equal(derived.Replace("byte", "ushort"), files[1]);
    }

    private static async Task AssertResultAsync(string before, string title, string after)
    {
        var offer = Assert.Single(await OffersAsync(ShapeTests.Declare(before)));
        var action = Assert.Single(offer.NestedActions.Add(offer), choice => choice.Title == title);
        var result = Assert.Single(await ApplyAsync(action));

        Assert.Equal(ShapeTests.Declare(after).Replace("^", ""), result);
        var compiled = Compiled.From(result);
        Assert.Empty(compiled.Ours);
        compiled.Emit();
    }

    internal static async Task<List<CodeAction>> OffersAsync(string marked, params string[] others)
    {
        var project = new AdhocWorkspace()
            .AddProject("User", LanguageNames.CSharp)
            .WithCompilationOptions(new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary))
            .AddMetadataReferences(Compiled.References);
        foreach (var source in others.Prepend(marked.Replace("^", "")))
        {
            project = project.AddDocument($"{project.DocumentIds.Count}.cs", source).Project;
        }

        var actions = new List<CodeAction>();
        var caret = new TextSpan(marked.IndexOf('^'), 0);
        await new MoveRefactoring().ComputeRefactoringsAsync(
            new(project.Documents.First(), caret, actions.Add, default)
        );
        return actions;
    }

    private static async Task<string[]> ApplyAsync(CodeAction action)
    {
        var operations = await action.GetOperationsAsync(default);
        var solution = operations.OfType<ApplyChangesOperation>().Single().ChangedSolution;
        return await Task.WhenAll(
            solution.Projects.Single().Documents.Select(async document => $"{await document.GetTextAsync()}")
        );
    }
}
