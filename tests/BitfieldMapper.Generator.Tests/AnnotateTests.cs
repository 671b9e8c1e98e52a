using System.Text.RegularExpressions;
using BitfieldMapper.CodeFixes;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;

namespace BitfieldMapper.Generator.Tests;

/// <summary>The fixes that pick offsets. What stands between « and » is what the fix must add.</summary>
public class AnnotateTests
{
    [Theory]
    [InlineData(
        """
            [BitfieldRecord("hero:{id}"«, NextFreeBit = 40»)]
            public record Hero(«[Bits("u32", 0)] »uint Gold, [Bits("u7"«, 32»)] byte Level, «[Bits("u1", 39)] »bool Vip);
            """
    )]
    [InlineData(
        """
            [BitfieldRecord("r:{id}"«, NextFreeBit = 120»)]
            class R
            {
                /// <summary>Docs.</summary>
                «[Bits("i32", 72)]
                »[System.Obsolete]
                public int A { get; set; }

                [Bits("u4", 0), MovingTo("u8", 64)] public byte Kept;
                [NotStored] public int Skipped;
                [Bits("u8"«, 104», Length = 2, IndexedBy = typeof(E))] public byte[] ByEnum = [];
                public int Computed => 1;
            }
            enum E { X, Y }
            """
    )]
    [InlineData(
        """
            [BitfieldRecord("r:{id}"«, NextFreeBit = 444»)]
            class R
            {
                public const int Slots = 3;
                «[Bits("u1", 0)]
                »public bool Vip; «[BitsAt(8, Length = 3)] »public Slot[] Gear = new Slot[Slots];
                «[Bits("u1", 344, Length = 100)]
                »public bool[] Done = new bool[100];
            }

            «[BitfieldGroup(Bits = 112, NextFreeBit = 48)]
            »record struct Slot(«[Bits("i32", 0)] »int Item, «[Bits("i16", 32)] »short Wear);
            """
    )]
    [InlineData(
        """
            abstract record Base(«[Bits("u8", 16)] »byte Shared);
            [BitfieldRecord("a:{id}"«, NextFreeBit = 25»)] record One(byte Shared, [A] byte A, «[Bits("u1", 24)] »bool B) : Base(Shared);
            [BitfieldRecord("b:{id}"«, NextFreeBit = 24»)] record Two(byte Shared, [B] int B) : Base(Shared);
            """
    )]
    [InlineData(
        """
            [BitfieldGroup«(Bits = 72, NextFreeBit = 4)»] record S([Bits("u4"«, 0»)] byte X);
            [BitfieldRecord("r:{id}"«, NextFreeBit = 217»)] record R([BitsAt«(0)»] S A, [BitsAt(«72, »Length = 2)] S[] B, [Bits("u1"«, 216»)] bool C,
            #pragma warning disable BFM015
                int Silenced = 0);
            """
    )]
    [InlineData(
        """
            [BitfieldRecord("r:{id}"«, NextFreeBit = 121»)]
            class R
            {
                «[Bits("u8", 0, Initial = 1)]
                »public byte Level { get; set; } = 1;
                «[Bits("u48", 8, Scale = 2, Overflow = Overflow.Fail, Initial = 10.50)]
                »public decimal Balance = 10.50m;
                «[Bits("u1", 56, Initial = true)]
                »public bool Sound = true;
                «[Bits("i32", 57, Initial = 0)]
                »public int? Guild = 0;
                «[Bits("i32", 89)]
                »public int Kills = 0;
            }
            """
    )]
    [InlineData(
        """
            [BitfieldRecord("r:{id}", UnloadAfterSeconds = 60«, NextFreeBit = 72»)]
            record R(«[Bits("u63", 0)] »[Revision] long Revision, «[Bits("u8", 64)] »byte Level = 1);
            """
    )]
    public async Task One_action_places_every_member_and_leaves_the_offsets_that_there_are(string marked)
    {
        marked = ShapeTests.Declare(marked);
        var after = marked.Replace("«", "").Replace("»", "");
        var before = string.Concat(marked.Split('«', '»').Where((_, position) => position % 2 == 0));

        Assert.Equal(after, await AnnotateAsync(before));
        Assert.DoesNotContain(Compiled.From(after).Ours, diagnostic =>
            diagnostic is { IsSuppressed: false, Severity: >= DiagnosticSeverity.Warning }
        );
    }

    [Theory]
    [InlineData("ulong", "\"u63\", 0")]
    [InlineData("long?", "\"i64\", 0")]
    [InlineData("sbyte", "\"i8\", 0")]
    [InlineData("ushort?", "\"u16\", 0")]
    [InlineData("bool?", "\"u2\", 0")]
    [InlineData("decimal", "\"u48\", 0, Scale = 2, Overflow = Overflow.Fail")]
    [InlineData("double?", "\"i64\", 0, Scale = 6, Overflow = Overflow.Fail")]
    [InlineData("float", "\"i40\", 0, Scale = 4, Overflow = Overflow.Fail")]
    [InlineData("System.DayOfWeek?", "\"u8\", 0")]
    [InlineData("System.Net.HttpStatusCode", "\"u16\", 0")]
    [InlineData("System.AttributeTargets", "\"u31\", 0")]
    [InlineData("System.DateOnly", "\"i24\", 0")]
    [InlineData("System.DateTime", "\"i40\", 0")]
    [InlineData("System.DateTimeOffset?", "\"u40\", 0")]
    [InlineData("System.TimeSpan", "\"i48\", 0")]
    public async Task A_member_gets_a_field_that_holds_its_default_value(string type, string arguments)
    {
        var after = await AnnotateAsync(ShapeTests.Declare($"[R] public record struct R({type} A);"));

        Assert.Contains($"([Bits({arguments})] {type} A)", after);
        var assembly = Compiled.From(after).Load();
        assembly
            .GetType("RCodec")!
            .GetMethod("Validate")!
            .Invoke(null, [Activator.CreateInstance(assembly.GetType("R")!)]);
    }

    [Fact]
    public async Task The_bits_of_a_removed_field_are_never_offered_again()
    {
        var after = await AnnotateAsync(
            ShapeTests.Declare(
                """[BitfieldRecord("r:{id}", NextFreeBit = 64)] record R([Bits("u32", 0)] uint Gold, uint PaidGems, bool Vip);"""
            )
        );

        Assert.EndsWith(
            """NextFreeBit = 97)] record R([Bits("u32", 0)] uint Gold, [Bits("u32", 64)] uint PaidGems, [Bits("u1", 96)] bool Vip);""",
            after
        );
    }

    [Fact]
    public async Task What_has_no_obvious_field_is_left_to_its_user()
    {
        const string Others =
            "class Guild { public int Id; public string Name = \"\"; } class Node { public Node Next = null!; }";

        var after = await AnnotateAsync(
            ShapeTests.Declare($"[R] record R(string Name, Guild Guild, Node Node, int[] Scores, byte A); {Others}")
        );

        Assert.EndsWith(
            $"""R(string Name, Guild Guild, Node Node, [Bits("i32")] int[] Scores, [Bits("u8", 0)] byte A); {Others}""",
            after
        );
        Assert.Contains(Compiled.From(after).Ours, diagnostic => diagnostic.Id == "BFM016");
    }

    [Fact]
    public async Task A_property_that_shows_another_member_s_value_is_left_to_its_user()
    {
        const string Members = """
            public int Cents; public int Dollars { get => Cents / 100; set => Cents = value * 100; }
            int _grams; public int G { get => _grams; set => _grams = value; } public int Kg { get => _grams / 1000; set { } }
            int _xp; public int Xp { get => _xp; set => _xp = value; }
            """;

        var after = await AnnotateAsync(ShapeTests.Declare($"[R] class R {{ {Members} }}"));

        Assert.Equal(
            ["Cents", "Xp"],
            Regex.Matches(after, @"\] public int (\w+)").Select(match => match.Groups[1].Value)
        );
    }

    [Fact]
    public async Task A_member_from_another_project_does_not_stop_the_others()
    {
        var library = CSharpCompilation.Create(
            "Domain",
            [CSharpSyntaxTree.ParseText("public abstract class Entity { public int Version { get; set; } }")],
            Compiled.References,
            new(OutputKind.DynamicallyLinkedLibrary)
        );

        var after = await AnnotateAsync(
            ShapeTests.Declare("[R] class R : Entity { public int A; }"),
            library.ToMetadataReference()
        );

        Assert.EndsWith("""{ [Bits("i32", 0)] public int A; }""", after);
    }

    [Fact]
    public async Task The_generator_and_the_analyzer_report_a_member_as_one_diagnostic()
    {
        var compiled = Compiled.From(ShapeTests.Declare("[R] record R([A] byte A, int B);"));

        var reported = await compiled.Input.WithAnalyzers([new UnplacedMemberAnalyzer()]).GetAnalyzerDiagnosticsAsync();

        Assert.Equal(Assert.Single(compiled.Ours), Assert.Single(reported));
    }

    [Fact]
    public async Task A_file_without_the_using_gets_full_names() =>
        Assert.EndsWith(
            """([BitfieldMapper.Bits("u48", 0, Scale = 2, Overflow = BitfieldMapper.Overflow.Fail)] decimal A);""",
            await AnnotateAsync("""[BitfieldMapper.BitfieldRecord("r:{id}")] record R(decimal A);""")
        );

    [Fact]
    public async Task Each_overlapping_field_is_offered_bits_of_its_own_and_raises_NextFreeBit()
    {
        var source = ShapeTests.Declare(
            """[BitfieldRecord("r:{id}", NextFreeBit = 64)] record R([A] byte A, [A] byte B, [A] byte C, [A] byte D);"""
        );
        var document = DocumentOf(source);
        var actions = new List<CodeAction>();
        foreach (var diagnostic in Compiled.From(source).Ours)
        {
            await new MoveToFreeOffsetFix().RegisterCodeFixesAsync(
                new(document, diagnostic, (action, _) => actions.Add(action), default)
            );
        }

        Assert.Equal(["Move to bit 64", "Move to bit 68", "Move to bit 72"], actions.Select(action => action.Title));
        Assert.Contains("NextFreeBit = 72)]", await ApplyAsync(actions[1]));
    }

    private static Document DocumentOf(string source) =>
        new AdhocWorkspace()
            .AddProject("User", LanguageNames.CSharp)
            .WithCompilationOptions(new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary))
            .AddMetadataReferences(Compiled.References)
            .AddDocument("User.cs", source);

    private static async Task<string> AnnotateAsync(string source, params MetadataReference[] references)
    {
        var document = DocumentOf(source).Project.AddMetadataReferences(references).Documents.Single();
        var compilation = await document.Project.GetCompilationAsync();
        var diagnostics = await compilation!
            .WithAnalyzers([new UnplacedMemberAnalyzer()])
            .GetAnalyzerDiagnosticsAsync();
        var actions = new List<CodeAction>();
        var last = diagnostics.MaxBy(diagnostic => diagnostic.Location.SourceSpan.Start)!;
        await new AnnotateFix().RegisterCodeFixesAsync(
            new(document, last, (action, _) => actions.Add(action), default)
        );
        return await ApplyAsync(Assert.Single(actions));
    }

    private static async Task<string> ApplyAsync(CodeAction action)
    {
        var solution = (await action.GetOperationsAsync(default))
            .OfType<ApplyChangesOperation>()
            .Single()
            .ChangedSolution;
        return $"{await solution.Projects.Single().Documents.Single().GetTextAsync()}";
    }
}
