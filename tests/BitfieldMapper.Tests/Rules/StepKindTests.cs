namespace BitfieldMapper.Tests;

/// <summary>Walks the kinds of step, so that one which is forgotten somewhere fails here.</summary>
public class StepKindTests
{
    private static readonly RecordLayout Layout = SquireCodec.Layout;

    [Fact]
    public void Each_kind_has_an_effect()
    {
        Assert.All(Enum.GetValues<StepKind>(), kind =>
        {
            var change = StepCompiler.Compile(Layout, [Example(kind)], now: 1_800_000_000_000);
            Assert.True(change.Writes || change.CanBeRefused);
        });
    }

    [Fact]
    public void Each_kind_has_a_fingerprint_of_its_own()
    {
        var step = new Step(default, Layout.Fields[0], Index: 0, Value: 1, Max: 1);

        Assert.Distinct(
            Enum.GetValues<StepKind>()
                .Select(kind => Convert.ToHexString(new StepFingerprint().Add([step with { Kind = kind }]).ToBytes()))
        );
    }

    private static Step Example(StepKind kind)
    {
        var isOfCount = kind is StepKind.RequireCount or StepKind.Spend or StepKind.Restore;
        var field = Layout.Fields.First(field => field.IsCount == isOfCount);
        return new(kind, field, Index: 0, Value: 1, Max: 1);
    }
}
