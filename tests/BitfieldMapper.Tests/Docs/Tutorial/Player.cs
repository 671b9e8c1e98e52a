// begin-snippet: tutorial-player
using BitfieldMapper;

namespace PotionShop;

[BitfieldRecord("tutorial:player:{id}", Overflow = Overflow.Fail, NextFreeBit = 40)]
public record Player([Bits("u32", 0, Initial = 250)] uint Gold, [Bits("u8", 32)] byte Potions);
// end-snippet
