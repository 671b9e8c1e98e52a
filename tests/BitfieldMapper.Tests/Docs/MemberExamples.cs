namespace BitfieldMapper.Tests.Docs.Members;

// begin-snippet: members-record
public enum Currency
{
    Gold,
    Gems,
    Dust,
}

[BitfieldGroup(Bits = 48, NextFreeBit = 24)]
public record struct Slot([Bits("u16", 0)] ushort Item, [Bits("u8", 16)] byte Durability);

[BitfieldRecord("knight:{{{id}}}", Overflow = Overflow.Fail, NextFreeBit = 560)]
public record Knight(
    [Bits("u40", 0, Scale = 2)] decimal Balance,
    [Bits("u31", 40)] int? GuildId,
    [Bits("u32", 72, Length = 8, IndexedBy = typeof(Currency))] uint[] Wallet,
    [BitsAt(328, Length = 3)] Slot[] Equipment,
    [BitsAt(472)] Slot Pet,
    [Bits("u40", 520)] TimeSpan PlayTime
);

// end-snippet

// begin-snippet: members-converter
[BitfieldRecord("alarm:{id}")]
public record Alarm([Bits("u11", 0, Converter = typeof(MinuteOfDay))] TimeOnly RingsAt);

public sealed class MinuteOfDay : IBitsConverter<TimeOnly>
{
    public long ToBits(TimeOnly value) => (value.Hour * 60) + value.Minute;

    public TimeOnly FromBits(long bits) => new((int)bits / 60, (int)bits % 60);
}

// end-snippet

/// <summary>The C# in docs/members.md. The assertions hold the values that its comments give.</summary>
public class MemberExamples
{
    [Fact]
    public async Task Members()
    {
        var store = new InMemoryBitfieldStore();
        var today = new DateOnly(2026, 3, 1);

        // begin-snippet: members-decimal
        var knights = new KnightRepository(store);
        await knights.Balance.IncrementAsync(7, 5.00m);
        var purchase = new KnightUpdate().SpendBalance(4.99m).IncrementWallet(Currency.Gems, 500);
        bool bought = await knights.TryUpdateAsync(7, purchase); // true, and 0.01 is left
        // end-snippet

        // begin-snippet: members-element
        uint gems = await knights.Wallet[Currency.Gems].IncrementAsync(7, 5); // 505
        var richest = await knights.Wallet[Currency.Gems].TopAsync(10);
        // end-snippet

        // begin-snippet: members-group
        await knights.UpdateAsync(7, new KnightUpdate().SetEquipment(0, new Slot(12, 100)).SetPetItem(3));
        byte left = await knights.Equipment[0].Durability.IncrementAsync(7, -1); // 99
        Slot pet = await knights.Pet.GetAsync(7); // Item 3
        // end-snippet

        // begin-snippet: sign-in-reward
        var signIns = new DayCalendar(store, "signin:{{{id}}}");
        var reward = new KnightUpdate().IncrementWallet(Currency.Gems, 10);
        var signIn = store.CreateTransaction().Mark(signIns, 7, today).Update(knights, 7, reward);
        var first = await signIn.ExecuteAsync(); // Applied
        var again = await signIn.ExecuteAsync(); // RefusedBy is "Mark"
        // end-snippet

        Assert.Equal((true, 0.01m, 505u), (bought, await knights.Balance.GetAsync(7), gems));
        Assert.Equal([(7, 505u)], richest);
        Assert.Equal((99, 3, true, "Mark"), (left, pet.Item, first.Applied, again.RefusedBy));
        Assert.Equal(new TimeOnly(7, 30), AlarmCodec.Decode(AlarmCodec.Encode(new(new(7, 30)))).RingsAt);
    }
}
