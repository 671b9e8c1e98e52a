// One record in each build of a move, keyed and packed.
#pragma warning disable BFM011

namespace BitfieldMapper.Tests.Miners.Today
{
    [BitfieldRecord("miner:{id}")]
    public record Miner(
        [Bits("u16", 0)] ushort Gold,
        [Bits("u1", 16)] bool GotGift,
        [Bits("u4", 24, Length = 2)] byte[] Gems
    );

    [BitfieldRecord("miners:{page}", RecordsPerKey = 100, Size = 12)]
    public record PackedMiner(
        [Bits("u16", 0)] ushort Gold,
        [Bits("u1", 16)] bool GotGift,
        [Bits("u4", 24, Length = 2)] byte[] Gems
    );
}

namespace BitfieldMapper.Tests.Miners.Deploy1
{
    [BitfieldRecord("miner:{id}")]
    public record Miner(
        [Bits("u16", 0), MovingTo("u40", 32)] long Gold,
        [Bits("u1", 16)] bool GotGift,
        [Bits("u4", 24, Length = 2), MovingTo("u8", 72, Length = 3)] byte[] Gems
    );

    [BitfieldRecord("miners:{page}", RecordsPerKey = 100, Size = 12)]
    public record PackedMiner(
        [Bits("u16", 0), MovingTo("u40", 32)] long Gold,
        [Bits("u1", 16)] bool GotGift,
        [Bits("u4", 24, Length = 2), MovingTo("u8", 72, Length = 3)] byte[] Gems
    );
}

namespace BitfieldMapper.Tests.Miners.Deploy2
{
    [BitfieldRecord("miner:{id}")]
    public record Miner(
        [Bits("u40", 32), MovedFrom("u16", 0)] long Gold,
        [Bits("u1", 16)] bool GotGift,
        [Bits("u8", 72, Length = 3), MovedFrom("u4", 24, Length = 2)] byte[] Gems
    );

    [BitfieldRecord("miners:{page}", RecordsPerKey = 100, Size = 12)]
    public record PackedMiner(
        [Bits("u40", 32), MovedFrom("u16", 0)] long Gold,
        [Bits("u1", 16)] bool GotGift,
        [Bits("u8", 72, Length = 3), MovedFrom("u4", 24, Length = 2)] byte[] Gems
    );
}

namespace BitfieldMapper.Tests.Miners.Deploy3
{
    [BitfieldRecord("miner:{id}")]
    public record Miner(
        [Bits("u40", 32)] long Gold,
        [Bits("u1", 16)] bool GotGift,
        [Bits("u8", 72, Length = 3)] byte[] Gems
    );

    [BitfieldRecord("miners:{page}", RecordsPerKey = 100, Size = 12)]
    public record PackedMiner(
        [Bits("u40", 32)] long Gold,
        [Bits("u1", 16)] bool GotGift,
        [Bits("u8", 72, Length = 3)] byte[] Gems
    );
}
