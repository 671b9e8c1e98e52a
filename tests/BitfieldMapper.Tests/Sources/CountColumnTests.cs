namespace BitfieldMapper.Tests.Sources;

[BitfieldRecord("scout:{id}", UnloadAfterSeconds = 60, Overflow = Overflow.Fail)]
public record Scout(
    [Bits("u63", 0), Revision] long Revision,
    [Bits("u48", 64, Max = 100), Refills(EverySeconds = 300)] RefillingCount Stamina,
    [Bits("u24", 112, Max = 3), Resets(ResetPeriod.Day)] ResettingCount Raids
);

public class CountColumnTests
{
    [Fact]
    public async Task The_columns_that_the_manual_names_bring_a_count_back_as_it_was()
    {
        var scouts = new ScoutRepository(new InMemoryBitfieldStore(), new OneRow());
        var played = await scouts.UpdateAsync(1, new ScoutUpdate().SpendStamina(33).IncrementRaids(2));

        await scouts.SaveChangesAsync();
        await scouts.DeleteAsync(1);

        Assert.True(played.Applied);
        Assert.Equal(played.After, await scouts.GetAsync(1));
    }

    private sealed class OneRow : IBitfieldSource<Scout>
    {
        private (long Revision, DateTimeOffset FullAt, long Count, DateOnly FirstDay) _row = (
            0,
            DateTimeOffset.UnixEpoch,
            0,
            new(1970, 1, 1)
        );

        public Task<IReadOnlyDictionary<RecordId, Scout>> LoadAsync(
            IReadOnlyList<RecordId> ids,
            CancellationToken token
        )
        {
            var scout = new Scout(
                _row.Revision,
                new() { FullAt = _row.FullAt },
                new() { Count = _row.Count, FirstDay = _row.FirstDay }
            );
            return Task.FromResult<IReadOnlyDictionary<RecordId, Scout>>(ids.ToDictionary(id => id, _ => scout));
        }

        public Task SaveAsync(IReadOnlyDictionary<RecordId, Scout> records, CancellationToken token)
        {
            var (revision, stamina, raids) = records[1];
            _row = (revision, stamina.FullAt, raids.Count, raids.FirstDay);
            return Task.CompletedTask;
        }
    }
}
