using BitfieldMapper;
using BitfieldMapper.Tests;
using GameHelpers;

// Outside the library's namespace, both extensions come in by a using directive, and neither is nearer.
namespace GameCode
{
    public class OwnTryUpdateTests
    {
        [Fact]
        public async Task A_user_s_TryUpdateAsync_with_the_same_signature_keeps_its_calls()
        {
            var players = new PlayerStatsRepository(new InMemoryBitfieldStore());
            var kill = new PlayerStatsUpdate().IncrementKills(1);

            Assert.Equal("own", await players.TryUpdateAsync(1, kill));
            Assert.Equal("own", await players.TryUpdateAsync(1, kill, CancellationToken.None));
            Assert.Equal(2u, await players.Kills.GetAsync(1));
        }
    }
}

namespace GameHelpers
{
    internal static class OwnExtensions
    {
        public static async Task<string> TryUpdateAsync<TRecord>(
            this BitfieldRepository<TRecord> repository,
            RecordId id,
            RecordUpdate<TRecord> update,
            CancellationToken cancellationToken = default
        ) => (await repository.UpdateAsync(id, update, cancellationToken)).RefusedBy ?? "own";
    }
}
