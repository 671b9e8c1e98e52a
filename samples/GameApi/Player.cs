using BitfieldMapper;

namespace GameApi;

[BitfieldRecord("sample:api:player:{id}", Overflow = Overflow.Fail)]
internal sealed record Player(
    [Bits("u32", "#0")] uint Gold,
    [Bits("u32", "#1", Overflow = Overflow.Saturate)] uint Kills,
    [Bits("u8", 64)] byte Potions
);
