using System.Text;
using BitfieldMapper.Tool;

namespace BitfieldMapper.Tests;

[AnyServer]
public class ParserMutationTests
{
    [Theory]
    [InlineData("Knights.jsonl", "utf-8")]
    [InlineData("Knights.jsonl", "utf-16")]
    [InlineData("Knights.csv", "utf-8")]
    [InlineData("Knights.csv", "utf-16")]
    [Slow]
    public void Imports(string name, string encoding)
    {
        var lines = File.ReadLines(Checkout.PathOf($"tests/BitfieldMapper.Tests/Transfer/LibreOffice/{name}"));
        var valid = Encoding.GetEncoding(encoding).GetBytes(string.Join('\n', lines.Take(3)));
        Mutations.AssertHandled<byte[], BitfieldImportException>(Mutations.Of(valid, 3000), file =>
        {
            var knights = new TransferKnightRepository(new InMemoryBitfieldStore());
            TransferText.ImportAsync(knights, file, csv: name == "Knights.csv").GetAwaiter().GetResult();
        });
    }

    [Fact]
    public void Layout_files()
    {
        RecordLayout[] layouts =
        [
            TransferKnightCodec.Layout,
            TransferStockCodec.Layout,
            HeroCodec.Layout,
            SlotCodec.Layout,
        ];
        var inputs = layouts.SelectMany(layout => Mutations.Of(layout.ToJson(), 3000));
        Mutations.AssertHandled<string, FormatException>(inputs, json =>
        {
            var layout = Layouts.FromJson(json);
            Assert.Empty(Layouts.Compare(layout, Layouts.FromJson(layout.ToJson())));
        });
    }

    [Fact]
    public void Commands()
    {
        var inputs = Mutations.Of("GET u8 0 OVERFLOW SAT INCRBY i64 #3 -5 SET u63 100 7", 5000);
        Mutations.AssertHandled<string, FormatException>(inputs, text =>
        {
            var spelled = CommandText.Format([.. BitfieldCommand.Parse(text).Operations]);
            Assert.Equal(spelled, CommandText.Format([.. BitfieldCommand.Parse(spelled).Operations]));
        });
    }

    [Fact]
    public void Key_templates()
    {
        var inputs = Mutations.Of("s1:{season}:{{{id}}}:v2", 5000);
        Mutations.AssertHandled<string, ArgumentException>(inputs, template =>
        {
            var layout = new RecordLayout("R", template, 1, null, new FieldLayout("F", "u8", 0));
            RecordId[] parts = [.. layout.Pattern.Parts.Select(_ => (RecordId)7)];
            Assert.Equal(layout.Pattern.Names.Select(_ => "7"), layout.Pattern.Match(layout.KeyFor(7, parts)));
        });
    }

    [Theory]
    [InlineData(
        false,
        "Gold+=500 Health-=7 Perks+=3 Stamina=5 Stamina+=2 Quests=1 Quests-=1 Born=2026-03-01 Played-=9 Skills[1]=2"
    )]
    [InlineData(true, "Gold>=10 Played<5 Perks=3 Stamina>2 Quests<=1 Born>2026-03-01 Skills[1]==2")]
    public void Update_expressions(bool areConditions, string valid)
    {
        var layout = TransferKnightCodec.Layout;
        var syntax = new UpdateSyntax(layout);
        var inputs = valid.Split(' ').SelectMany(text => Mutations.Of(text, 600));
        Mutations.AssertHandled<string, FormatException>(inputs, text =>
        {
            var steps = areConditions ? syntax.Parse([text], []) : syntax.Parse([], [text]);
            Assert.Equal(layout.Size, StepCompiler.Compile(layout, steps, now: 1_800_000_000_000).Length);
        });
    }
}
