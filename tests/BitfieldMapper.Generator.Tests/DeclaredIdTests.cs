using System.Globalization;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace BitfieldMapper.Generator.Tests;

/// <summary>In each call, « and » mark every id that must be refused.</summary>
[Slow]
public class DeclaredIdTests
{
    private const string Usings =
        "using System; using System.Collections.Generic; using System.Linq; using BitfieldMapper;\n";

    private const string Declarations = """
        public readonly record struct PlayerId(long Value)
        {
            public static implicit operator RecordId(PlayerId id) => id.Value;
            public static implicit operator PlayerId(int value) => new(value);
        }

        public readonly record struct GuildId(long Value)
        {
            public static implicit operator RecordId(GuildId id) => id.Value;
        }

        [BitfieldRecord("p:{id}", Id = typeof(PlayerId))]
        public record Player([Bits("u8", 0)] byte Wins, [Bits("u4", 8, Length = 2)] byte[] Slots);

        [BitfieldRecord("n:{page}", RecordsPerKey = 9, Size = 1, Id = typeof(uint))]
        public record struct Numbered([Bits("u8", 0)] byte A);

        [BitfieldRecord("g:{id}", Id = typeof(Guid))]
        public record Unique([Bits("u8", 0)] byte A);

        [BitfieldRecord("a:{id}")]
        public record Anyone([Bits("u8", 0)] byte A);
        """;

    private static readonly Lazy<MetadataReference> Library = new(() =>
        MetadataReference.CreateFromImage(Compiled.From(Usings + Declarations).Emit())
    );

    [Theory]
    [InlineData(
        "players.GetAsync(player); players.GetAsync(any); players.GetAsync((RecordId)guild); players.GetAsync(default)"
    )]
    [InlineData(
        "players.GetAsync(«guild»); players.FindAsync(«7»); players.DeleteAsync(id: «\"7\"»); players?.ExistsAsync((«guild»))"
    )]
    [InlineData(
        "players.Wins.IncrementAsync(«guild», 1); players.Wins.RaiseAsync(player, 1); players.Slots.GetAsync(«7», 0)"
    )]
    [InlineData("players.ModifyAsync(«guild», found => found); players.TryCreateAsync(«7», record, TimeSpan.MaxValue)")]
    [InlineData("ModifyExtensions.ModifyAsync(players, «guild», found => found)")]
    [InlineData(
        "players.TryUpdateAsync(«guild», new PlayerUpdate()); players.TryUpdateAsync(player, new PlayerUpdate())"
    )]
    [InlineData(
        "batch.Set(«guild», record); batch.Increment(players.Wins, «7», 1); batch.Update(player, new PlayerUpdate())"
    )]
    [InlineData(
        "players.Store.CreateTransaction().Update(players, «7», new PlayerUpdate()).Update(numbered, 7, new NumberedUpdate())"
    )]
    [InlineData(
        "players.GetAsync(flag ? player : «guild»); players.GetAsync(flag switch { true => «7», false => any })"
    )]
    [InlineData(
        "players.GetManyAsync([player, «guild», any, .. «new[] { guild }»]); players.GetManyAsync(«new List<long>()»)"
    )]
    [InlineData(
        "players.GetManyAsync(new[] { player }); players.GetManyAsync(new[] { any }); players.GetManyAsync([]); players.FindManyAsync(new[] { player }); players.FindManyAsync([player])"
    )]
    [InlineData(
        "players.DeleteManyAsync([«guild»]); players.DeleteManyAsync(«new[] { 7 }»); players.DeleteManyAsync([player])"
    )]
    [InlineData(
        "players.SetManyAsync([(player, record), («guild», record)]); players.SetManyAsync(«new Dictionary<int, Player>()»)"
    )]
    [InlineData(
        "numbered.GetAsync(7); numbered.GetAsync((ushort)7); numbered.GetManyAsync([1, 2]); numbered.SetManyAsync([(1, new Numbered(1))])"
    )]
    [InlineData(
        "numbered.GetAsync(«7L»); numbered.GetAsync(«-1»); numbered.GetAsync(«\"7\"»); numbered.GetAsync(«player»)"
    )]
    [InlineData("unique.GetAsync(Guid.Empty); unique.GetAsync(«\"7\"»); unique.A.GetAsync(«7»)")]
    [InlineData("anyone.GetAsync(guild); anyone.GetAsync(7); anyone.DeleteManyAsync(new[] { \"a\" })")]
    public async Task Only_ids_of_another_type_are_refused(string calls)
    {
        var expected = calls.Split('«').Skip(1).Select(rest => "BFM028 " + rest.Split('»')[0]);
        var user = Calling(calls.Replace("«", "").Replace("»", ""));
        Compiled[] projects =
        [
            Compiled.From(Usings + Declarations + user),
            Compiled.From(Usings + user, language: new(LanguageVersion.CSharp12), references: Library.Value),
        ];

        foreach (var project in projects)
        {
            Assert.Empty(project.Compilers);
            var found = (await project.AnalyzeAsync()).OrderBy(diagnostic => diagnostic.Location.SourceSpan.Start);
            Assert.Equal(expected, found.Select(Describe));
        }
    }

    [Theory]
    [InlineData("players.FindManyAsync(new[] { guild })", "the ids of 'Player' are PlayerId, so pass those")]
    [InlineData("players.GetManyAsync(new[] { guild })", "the ids of 'Player' are PlayerId, so pass those")]
    [InlineData("anyone.DeleteManyAsync(new[] { guild })", "pass ids.Select(id => (RecordId)id)")]
    public async Task A_sequence_that_no_overload_takes_is_explained(string call, string advice)
    {
        var compiled = Compiled.From(Usings + Declarations + Calling(call));

        var diagnostic = Assert.Single(await compiled.AnalyzeAsync());
        Assert.Equal("BFM022", diagnostic.Id);
        Assert.EndsWith(advice, diagnostic.GetMessage(CultureInfo.InvariantCulture));
    }

    [Fact]
    public void Deleting_a_sequence_of_another_type_names_the_declared_one()
    {
        var compiled = Compiled.From(Usings + Declarations + Calling("players.DeleteManyAsync(new[] { guild })"));

        var error = Assert.Single(compiled.Compilers);
        Assert.Equal("CS1503", error.Id);
        Assert.Contains("IEnumerable<PlayerId>", error.GetMessage(CultureInfo.InvariantCulture));
    }

    [Fact]
    public void An_internal_id_type_suits_a_public_record() =>
        Assert.NotEmpty(
            Compiled
                .From(
                    Usings
                        + """
                        internal class Tag;
                        public record Key<T>(long Value) { public static implicit operator RecordId(Key<T> id) => id.Value; }
                        [BitfieldRecord("r:{id}", Id = typeof(Key<Tag>))] public record R([Bits("u8", 0)] byte A);
                        """
                )
                .Emit()
        );

    private static string Describe(Diagnostic diagnostic) =>
        $"{diagnostic.Id} {diagnostic.Location.SourceTree!.GetText().ToString(diagnostic.Location.SourceSpan)}";

    private static string Calling(string calls) =>
        $$"""
            class User
            {
                void Run(PlayerRepository players, NumberedRepository numbered, UniqueRepository unique, AnyoneRepository anyone,
                    RecordBatch<Player> batch, Player record, PlayerId player, GuildId guild, RecordId any, bool flag)
                {
                    {{calls}};
                }
            }
            """;
}
