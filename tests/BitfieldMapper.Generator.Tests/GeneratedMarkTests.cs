using System.CodeDom.Compiler;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace BitfieldMapper.Generator.Tests;

/// <summary>Coverage tools and analyzers must skip all that is generated, and nothing that the user wrote.</summary>
public class GeneratedMarkTests
{
    private const string Source = """
        using BitfieldMapper;

        public readonly record struct CupId(long Value)
        {
            public static implicit operator RecordId(CupId id) => id.Value;
        }

        [BitfieldRecord("cup:{id}", Id = typeof(CupId))]
        public record Cup([Bits("u8", 0)] byte Level);

        """;

    [Fact]
    public void All_that_is_generated_is_marked()
    {
        var assembly = Compiled.From(Source).Load();
        var repository = assembly.GetType("CupRepository")!;
        MemberInfo[] generated =
        [
            assembly.GetType("CupCodec")!,
            assembly.GetType("CupUpdate")!,
            .. MembersOf(repository),
        ];

        Assert.Equal(8, generated.Length);
        Assert.All(generated, member => Assert.Equal((true, true), MarksOf(member)));
    }

    [Fact]
    public void A_users_part_of_a_repository_is_not_hidden()
    {
        const string own = """
            public partial class CupRepository
            {
                private readonly int _limit = System.Environment.ProcessorCount;
                public int Limit() => _limit;
            }
            """;

        var repository = Compiled.From(Source + own).Load().GetType("CupRepository")!;

        Assert.Equal((false, false), MarksOf(repository));
        Assert.Equal((false, false), MarksOf(repository.GetMethod("Limit")!));
        Assert.Equal((true, true), MarksOf(repository.GetProperty("Level")!));

        // The initializer of _limit runs in it.
        Assert.Equal((false, false), MarksOf(Assert.Single(repository.GetConstructors())));
    }

    private static IEnumerable<MemberInfo> MembersOf(Type type) =>
        type.GetMembers(BindingFlags.Public | BindingFlags.Instance | BindingFlags.DeclaredOnly)
            .Where(member => member is not MethodInfo { IsSpecialName: true });

    private static (bool Generated, bool Excluded) MarksOf(MemberInfo member) =>
        (member.IsDefined(typeof(GeneratedCodeAttribute)), member.IsDefined(typeof(ExcludeFromCodeCoverageAttribute)));
}
