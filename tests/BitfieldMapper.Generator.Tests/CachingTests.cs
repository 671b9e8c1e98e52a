using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace BitfieldMapper.Generator.Tests;

public class CachingTests
{
    private static readonly string Source = ShapeTests.Declare(
        """
        enum E : byte { X = 1 }
        [R] record First([A] E A, [Bits("u4", 4, Length = 2)] byte[] B, int Warned);
        [R] record Second([A] byte A);
        record Orphan([A] byte A);
        """
    );

    [Fact]
    public void Editing_an_unrelated_file_reruns_no_output_step()
    {
        var compiled = Compiled.From(Source);
        var reasons = Rerun(compiled, compiled.Input.AddSyntaxTrees(Parse(compiled, "class Unrelated { }")));

        Assert.Equal(3, compiled.Ours.Length);
        Assert.Equal(Enumerable.Repeat(IncrementalStepRunReason.Cached, 5), reasons.Select(step => step.Reason));
    }

    [Fact]
    public void Editing_one_record_emits_that_record_alone()
    {
        var compiled = Compiled.From(Source);
        var edited = compiled.Input.ReplaceSyntaxTree(
            compiled.Input.SyntaxTrees.Single(),
            Parse(compiled, Source.Replace("Second([Bits(\"u4\"", "Second([Bits(\"u5\""))
        );

        Assert.Equal(
            [IncrementalStepRunReason.Cached, IncrementalStepRunReason.Modified],
            Rerun(compiled, edited).Where(step => step.EmitsSource).Select(step => step.Reason)
        );
    }

    private static SyntaxTree Parse(Compiled compiled, string source) =>
        CSharpSyntaxTree.ParseText(source, (CSharpParseOptions)compiled.Input.SyntaxTrees.First().Options);

    private static IEnumerable<(bool EmitsSource, IncrementalStepRunReason Reason)> Rerun(
        Compiled compiled,
        Compilation edited
    ) =>
        from step in compiled
            .Driver.RunGenerators(edited)
            .GetRunResult()
            .Results[0]
            .TrackedOutputSteps.SelectMany(steps => steps.Value)
        let input = step.Inputs[0]
        select (input.Source.Outputs[input.OutputIndex].Value?.GetType().Name == "RecordModel", step.Outputs[0].Reason);
}
