namespace BitfieldMapper.Tests;

[BitfieldRecord("chest:{id}", Overflow = Overflow.Fail)]
public record Chest1([Bits("u16", 0), MovingTo("u40", 24), Journaled] long Gold, [Bits("u8", 16)] byte Keys);

public class MovingNoteTests
{
    [Fact]
    public async Task Under_deploy_1_a_transaction_keeps_the_note_of_a_write_past_the_old_limits()
    {
        var store = new InMemoryBitfieldStore();
        var chests = new Chest1Repository(store);

        // As deploy 2 leaves it: 5 gold, in the new place.
        await store.ExecuteAsync("chest:1", BitfieldCommand.Parse("SET u40 24 5"));
        await store
            .CreateTransaction()
            .Update(chests, 1, new Chest1Update().IncrementKeys(1))
            .Update(chests, 1, new Chest1Update().SetGold(70_000))
            .WithNote("prize")
            .ExecuteAsync();

        Assert.Equal(["Gold 5>70000 prize"], await chests.HistoryAsync(1));
    }
}
