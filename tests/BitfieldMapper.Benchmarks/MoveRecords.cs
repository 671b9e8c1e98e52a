#pragma warning disable BFM011 // They are versions of one record.

namespace BitfieldMapper.Benchmarks;

[BitfieldRecord("purse:{id}", Overflow = Overflow.Fail)]
internal record struct Purse([Bits("u40", 24)] long Gold, [Bits("u8", 16)] byte Gems);

[BitfieldRecord("purse:{id}", Overflow = Overflow.Fail)]
internal record struct MovingPurse([Bits("u40", 24), MovedFrom("u16", 0)] long Gold, [Bits("u8", 16)] byte Gems);

// A value goes back and forth between two places, so that every finish has all of them to move.

[BitfieldRecord("ferry:{id}")]
internal record struct Ferry([Bits("u32", 0)] uint West, [Bits("u32", 32)] uint East);

[BitfieldRecord("ferry:{id}")]
internal record struct Eastward([Bits("u32", 32), MovedFrom("u32", 0)] uint Cargo);

[BitfieldRecord("ferry:{id}")]
internal record struct Westward([Bits("u32", 0), MovedFrom("u32", 32)] uint Cargo);

[BitfieldRecord("barge:{page}", RecordsPerKey = 1023, Size = 8)]
internal record struct Barge([Bits("u32", 0)] uint West, [Bits("u32", 32)] uint East);

[BitfieldRecord("barge:{page}", RecordsPerKey = 1023, Size = 8)]
internal record struct PackedEastward([Bits("u32", 32), MovedFrom("u32", 0)] uint Cargo);

[BitfieldRecord("barge:{page}", RecordsPerKey = 1023, Size = 8)]
internal record struct PackedWestward([Bits("u32", 0), MovedFrom("u32", 32)] uint Cargo);
