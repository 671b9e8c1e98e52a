using BitfieldMapper;

namespace GameApi;

internal enum TradeState
{
    Open,
    Done,
    BuyerLacksGold,
    SellerLacksPotions,
}

/// <summary>
/// The intent to trade, stored before anything moves. It has all that another process needs to
/// finish the trade. Only <see cref="State"/> ever changes.
/// </summary>
[BitfieldRecord("trade:{id}")]
internal sealed record Trade(
    [Bits("i64", "#0")] long Buyer,
    [Bits("i64", "#1")] long Seller,
    [Bits("i64", "#2")] long Serial,
    [Bits("u32", 192)] DateTimeOffset OpenedAt,
    [Bits("u32", 224)] uint Price,
    [Bits("u8", 256)] byte Potions,
    [Bits("u8", 264)] TradeState State = TradeState.Open
)
{
    public bool HasTermsOf(Trade other) =>
        Buyer == other.Buyer && Seller == other.Seller && Price == other.Price && Potions == other.Potions;
}
