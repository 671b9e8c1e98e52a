using System.Text;
using System.Text.Json.Nodes;
using BitfieldMapper.Tool;

namespace BitfieldMapper.Tests;

public class ToolTests
{
    private const string Player =
        """{"id":"1","fields":{"Gold":151,"Kills":1,"Level":2,"RewardClaimed":true,"Potions":1}}""" + "\n";

    [Fact]
    [Slow, AnyServer]
    public async Task It_lists_shows_exports_and_imports_what_the_sample_wrote()
    {
        await using var server = await Servers.StartOwnAsync();
        using var folder = new TempFolder();
        await Programs.RunAsync("samples/GameStats", "--redis", server.Address);

        Assert.Matches(@"PlayerStats +sample: +player:\{id\}:stats +10 bytes +5", await OutputAsync("layouts"));
        Assert.Equal("sample:", (string?)JsonNode.Parse(await OutputAsync("layouts", "--json"))![0]!["prefix"]);
        Assert.Matches(
            @"(?s) 0  AAAAAAAA .* BBBBBBBB\n64  CCCCCCCD EEEEEEEE\n.*A +Gold +u32 +0-31 +Fail +0 to 4294967295",
            await OutputAsync("show", "playerstats")
        );
        Assert.Matches(
            @"(?s)A +Gold +u32 +0-31 +151.*64  CCCCCCCD EEEEEEEE\n    00000101 00000001",
            await OutputAsync("get", "player:{id}:stats", "1")
        );
        Assert.Equal(
            (Player, Player),
            (await OutputAsync("export", "PlayerStats"), await OutputAsync("get", "PlayerStats", "1", "--json"))
        );
        Assert.Contains("agrees", await OutputAsync("doctor"));

        var layout = folder.Write("layout.json", await OutputAsync("show", "PlayerStats", "--json"), Encoding.Unicode);
        var file = folder.PathOf("players.jsonl");
        Assert.Equal("1 record exported.\n", await OutputAsync("export", "PlayerStats", "-o", file));
        Assert.Contains(
            "exists",
            (await RunAsync("export", "PlayerStats", "-o", file, "--redis", server.Address)).Error
        );
        Assert.Equal("{\"imported\":1}\n", await OutputAsync("import", layout, file, "--prefix", "copy:", "--json"));
        Assert.Equal(Player, await OutputAsync("export", "PlayerStats", "--prefix", "copy:"));
        Assert.Contains(
            "with --prefix 'copy:'",
            (await RunAsync("export", "PlayerStats", "--redis", server.Address)).Error
        );
        Assert.Contains("does not exist", (await RunAsync("get", layout, "2", "--redis", server.Address)).Error);

        async Task<string> OutputAsync(params string[] arguments)
        {
            var run = await Programs.FinishAsync(
                Programs.Start(Programs.Tool, arguments, ("BITFIELD_REDIS", server.Address))
            );
            Assert.Equal((0, ""), (run.ExitCode, run.Error));
            return run.Output;
        }
    }

    [Fact]
    [Slow, AnyServer]
    public async Task A_failed_transfer_leaves_no_key_and_no_file()
    {
        await using var server = await Servers.StartOwnAsync();
        using var folder = new TempFolder();
        var layout = folder.Write("score.json", ScoreCodec.Layout.ToJson());
        var lines = string.Concat(
            Enumerable.Range(0, 40_000).Select(id => $"{{\"id\":{id},\"fields\":{{\"Points\":1,\"Games\":2}}}}\n")
        );

        var piped = await Programs.FinishAsync(
            Programs.Start(Programs.Tool, ["import", layout, "-", "--redis", server.Address]),
            lines + "{"
        );
        Assert.StartsWith("error: Line 40001: The JSON is broken.", piped.Error);
        Assert.Equal((2, ":0"), (piped.ExitCode, await server.AskAsync("DBSIZE")));

        await server.AskAsync("HSET scores:1 a b");
        Assert.Contains(
            "another Redis type",
            (await RunAsync("export", layout, "-o", folder.PathOf("out.jsonl"), "--redis", server.Address)).Error
        );
        Assert.Equal(["score.json"], folder.Names);

        await using var redis = await server.ConnectAsync();
        await new ScoreRepository(new RedisBitfieldStore(redis.GetDatabase())).EnsureLayoutAsync();
        var stale = folder.Write("stale.json", ScoreCodec.Layout.ToJson().Replace("1000", "500"));
        Assert.Contains(
            "would misread",
            (await RunAsync("import", stale, folder.Write("in.jsonl", lines), "--redis", server.Address)).Error
        );
    }

    [Fact]
    public async Task A_layout_file_is_read_up_to_its_limit()
    {
        using var folder = new TempFolder();
        var json = PlayerStatsCodec.Layout.ToJson();
        var small = folder.Write("small.json", json);
        var largest = folder.Write("largest.json", json.PadLeft(4 << 20));
        var tooLarge = folder.Write("too-large.json", json.PadLeft((4 << 20) + 1));

        Assert.Equal(new(0, "No changes.\n", ""), await RunAsync("diff", small, largest));
        Assert.Equal(
            new(2, "", $"error: {tooLarge}: A layout file takes at most 4 MiB.\n"),
            await RunAsync("diff", small, tooLarge)
        );
    }

    [Fact]
    public async Task Diff_dry_run_and_eval_need_no_server()
    {
        using var folder = new TempFolder();
        var json = PlayerStatsCodec.Layout.ToJson();
        var old = folder.Write("a.json", json);
        var safe = folder.Write("b.json", json.Replace("Kills", "Wins"));
        var breaking = folder.Write("c.json", json.Replace("\"u7\"", "\"i7\""));

        Assert.Equal(new(0, "No changes.\n", ""), await RunAsync("diff", old, old));
        Assert.Equal(
            new(0, "safe      Wins (u32, bits 32-63) was renamed from Kills.\n", ""),
            await RunAsync("diff", old, safe)
        );
        var found = await RunAsync("diff", old, breaking, "--json");
        Assert.Equal((1, "Level"), (found.ExitCode, (string?)JsonNode.Parse(found.Output)![0]!["field"]));

        Assert.Equal(
            new(0, "1 record checked.\n", ""),
            await RunAsync("import", old, folder.Write("in.jsonl", Player.Replace(",\"Potions\":1", "")), "--dry-run")
        );
        Assert.Equal(
            new(0, """{"replies":[null,104],"before":"68","after":"68"}""" + "\n", ""),
            await RunAsync(
                "eval",
                "--text",
                "h",
                "--json",
                "BITFIELD",
                "k",
                "OVERFLOW",
                "FAIL",
                "INCRBY",
                "u8",
                "0",
                "-999",
                "GET u8 0"
            )
        );
        Assert.Matches(
            @"     0  \.\.\.\.\.\.\.A AAAA\.\.\.\.\nbefore  11110000 --------\n after  11110001 01110000\n",
            (await RunAsync("eval", "SET u5 7 23", "--hex", "f0")).Output
        );
    }

    [Fact]
    [Slow]
    public async Task Doctor_fails_on_Garnet()
    {
        using var garnet = new TestGarnet();
        var run = await RunAsync("doctor", "--json", "--redis", garnet.Address);
        Assert.Equal((1, false), (run.ExitCode, (bool)JsonNode.Parse(run.Output)!["safe"]!));
    }

    [Fact]
    public async Task Errors_are_one_message_on_stderr_without_the_password()
    {
        await using var server = await Servers.StartOwnAsync("requirepass right:pass");
        (string[] Arguments, string Message)[] cases =
        [
            (["doctor", "--redis", $"{server.Address},password=hunter2"], "refused the user name or password"),
            (["doctor", "--redis", $"redis://:hunter2@{server.Address}"], "refused the user name or password"),
            (
                ["doctor", "--redis", $"127.0.0.1:{RedisProcess.FreePort()},password=hunter2,connectTimeout=300"],
                "Could not connect"
            ),
            (["doctor", "--redis", $"{server.Address},pasword=hunter2"], "connection string is not valid"),
            (["doctor", $"{server.Address},password=hunter2"], "Unrecognized"),
            (["doctor", $"redis://:hunter2@{server.Address}"], "Unrecognized"),
            (["eval", "GET u64 0"], "'u64' is not a bitfield type"),
            (["eval", "SET u8 4294967288 1"], "eval takes at most"),
            (["show", "missing.json"], "given as <record>: it does not exist"),
            (["get"], "Required argument missing"),
        ];

        await Assert.AllAsync(cases, async test =>
        {
            var run = await RunAsync(test.Arguments);
            Assert.Equal((2, ""), (run.ExitCode, run.Output));
            Assert.Matches($@"^error: .*{test.Message}.*\n$", run.Error);
            Assert.DoesNotContain("hunter2", run.Error);
        });
        Assert.Equal(0, (await RunAsync("doctor", "--redis", $"redis://:right%3Apass@{server.Address}/2")).ExitCode);
    }

    [Fact]
    public async Task An_argument_that_is_not_understood_is_not_repeated()
    {
        await using var server = await Servers.StartOwnAsync();
        using var folder = new TempFolder();
        var keyed = folder.Write("keyed.json", Docs.PlayerStatsCodec.Layout.ToJson());
        var packed = folder.Write("packed.json", Docs.ScoreCodec.Layout.ToJson());
        var login = $"user:hunter2@{server.Address}";
        var longUrl = $"redis://:hunter2{new string('x', 300)}@{server.Address}";
        (string[] Arguments, string Message)[] cases =
        [
            (["show", "-a", "hunter2"], "Unrecognized argument at position 5"),
            (["doctor", login], "Unrecognized argument at position 4"),
            (["doctor", "--json=hunter2"], "Unrecognized"),
            (["hunter2"], "Unrecognized argument at position 3"),
            (["show", login], "<record> is no file and no recorded layout"),
            (["show", longUrl], "<record> is no file and no recorded layout"),
            (["diff", keyed, "hunter2.json"], "<after>: it does not exist"),
            (["import", keyed, $"redis://{login}"], "<file>: its folder does not exist"),
            (["export", keyed, "-o", $"redis://{login}"], "--output: its folder does not exist"),
            (["get", keyed, login], "The record does not exist"),
            (["get", packed, login], "<id> is not valid"),
            (["eval", login], "Word 1 is not a subcommand"),
            (["eval", "GET", "u8", "hunter2"], "Word 3 is not"),
        ];

        await Assert.AllAsync(cases, async test =>
        {
            var run = await RunAsync(["--redis", server.Address, .. test.Arguments]);
            Assert.Equal((2, ""), (run.ExitCode, run.Output));
            Assert.Contains(test.Message, run.Error);
            Assert.DoesNotContain("hunter2", run.Error);
        });
    }

    [Fact]
    public async Task Stored_text_stays_text_and_help_lists_every_command()
    {
        using var folder = new TempFolder();
        var shown = await RunAsync(
            "show",
            folder.Write("odd.json", HeroCodec.Layout.ToJson().Replace("Health", @"[red]\u001b[2J"))
        );

        Assert.Contains(@"[red]\u001b[2J", shown.Output);
        Assert.DoesNotContain('\e', shown.Output);
        Assert.Matches(
            "(?s)bitfield.*layouts.*show.*get.*export.*import.*diff.*doctor.*eval",
            (await RunAsync("--help")).Output
        );
        Assert.Contains("--dry-run", (await RunAsync("import", "--help")).Output);
    }

    [Fact]
    public async Task Help_that_cannot_be_written_is_an_error()
    {
        var error = new StringWriter();

        var exitCode = await Cli.RunAsync(["--help"], new(() => Stream.Null, () => Stream.Null, new FullDisk(), error));

        Assert.Equal((2, "error: No space left on device"), (exitCode, error.ToString().TrimEnd()));
    }

    private static Task<ProgramRun> RunAsync(params string[] arguments) => InProcessTool.RunAsync(arguments);

    private sealed class FullDisk : TextWriter
    {
        public override Encoding Encoding => Encoding.UTF8;

        public override void Write(char value) => throw new IOException("No space left on device");
    }
}
