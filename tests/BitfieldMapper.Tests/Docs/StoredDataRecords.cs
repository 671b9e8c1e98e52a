#pragma warning disable BFM011 // They are versions of one record.

namespace BitfieldMapper.Tests.StoredData;

// begin-snippet: move-stages
[BitfieldRecord("hero:{id}")] // today
public record HeroToday([Bits("u16", 0)] ushort Gold);

[BitfieldRecord("hero:{id}")] // deploy 1: knows both places, and moves nothing
public record HeroDeploy1([Bits("u16", 0), MovingTo("u40", 200)] long Gold);

[BitfieldRecord("hero:{id}")] // deploy 2: a write moves the value first
public record HeroDeploy2([Bits("u40", 200), MovedFrom("u16", 0)] long Gold);

[BitfieldRecord("hero:{id}")] // deploy 3: an ordinary field again
public record HeroDeploy3([Bits("u40", 200)] long Gold);

// end-snippet

[BitfieldRecord("mage:{id}")]
public record MageBefore([Bits("u32", 0)] uint Gems, [Bits("u1", 32)] bool GotGift);

[BitfieldRecord("mage:{id}")]
public record Mage(
    [Bits("u32", 0)] uint Gems,
    [Bits("u1", 32)] bool GotGift,
    // begin-snippet: new-field-record
    [Bits("u8", 40, Initial = 20)] byte BagSlots
// end-snippet
);

// begin-snippet: second-record
[BitfieldRecord("run:{{{page}}}", RecordsPerKey = 1000, Size = 8)]
public record struct Run([Bits("u32", 0)] uint Points, [Bits("u32", 32)] uint Coins);

[BitfieldRecord("run-extra:{{{page}}}", RecordsPerKey = 1000, Size = 8)]
public record struct RunExtra([Bits("u16", 0)] ushort Pets);
// end-snippet
