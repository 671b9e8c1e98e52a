using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace BitfieldMapper.Tests.Docs;

/// <summary>
/// Runs each Program.cs of docs/tutorial.md, and finds what it prints on that page. The page's
/// other files are in the folder Tutorial, and are compiled into this assembly.
/// </summary>
[Slow]
public class TutorialTests
{
    // The implicit usings of a console project, and a Console that no other test writes to.
    private const string Prelude = """
        global using System;
        global using System.Threading.Tasks;

        public static class Console
        {
            public static readonly System.IO.StringWriter Out = new() { NewLine = "\n" };

            public static void WriteLine(object line) => Out.WriteLine(line);
        }
        """;

    [Theory]
    [InlineData("InMemory")]
    [InlineData("ThreePurchases")]
    public async Task A_program_in_memory_prints_what_the_page_shows(string program) =>
        AssertShown(await RunAsync(program));

    [Fact]
    public async Task The_programs_on_Redis_print_and_store_what_the_page_shows()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();

        var first = await RunAsync("OnRedis", server.Address);
        var second = await RunAsync("OnRedis", server.Address);
        var stored = await redis.GetDatabase().StringGetAsync("tutorial:player:1");
        var orders = await RunAsync("Orders", server.Address);

        AssertShown(first + second);
        Assert.Equal([0, 0, 0, 50, 2], (byte[]?)stored);
        AssertShown(orders);
    }

    private static void AssertShown(string output) =>
        Assert.Contains($"```text\n{output}```", File.ReadAllText(Checkout.PathOf("docs/tutorial.md")));

    private static async Task<string> RunAsync(string program, params string[] arguments)
    {
        var assembly = Compile(program);

        // The entry point blocks until the program ends.
        await Task.Run(() => assembly.EntryPoint!.Invoke(null, [arguments]));
        return $"{assembly.GetType("Console")!.GetField("Out")!.GetValue(null)}";
    }

    // A project can have only one file of top-level statements, so the build leaves these out.
    private static Assembly Compile(string program)
    {
        var source = File.ReadAllText(
            Checkout.PathOf($"tests/BitfieldMapper.Tests/Docs/Tutorial/Programs/{program}.cs")
        );
        var libraries = (string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!;
        var compilation = CSharpCompilation.Create(
            program,
            [CSharpSyntaxTree.ParseText(Prelude), CSharpSyntaxTree.ParseText(source)],
            libraries.Split(Path.PathSeparator).Select(path => MetadataReference.CreateFromFile(path)),
            new(OutputKind.ConsoleApplication, nullableContextOptions: NullableContextOptions.Enable)
        );

        using var image = new MemoryStream();
        var problems = compilation.Emit(image).Diagnostics;
        Assert.DoesNotContain(problems, problem => problem.Severity >= DiagnosticSeverity.Warning);
        return Assembly.Load(image.ToArray());
    }
}
