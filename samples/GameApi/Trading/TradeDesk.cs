using BitfieldMapper;

namespace GameApi;

/// <summary>Trades between players whose keys lie in different cluster slots, where no transaction reaches.</summary>
/// <remarks>
/// Each step changes one player, exactly once. A repeated step only returns its first result, even
/// a refusal, so every run of a trade takes the same path. That is why any process can run an open
/// trade from the top, at any time, with no lock and no note of how far it got.
/// </remarks>
internal sealed class TradeDesk(TradeRepository trades, PlayerRepository players)
{
    // A step whose receipt has expired would apply again, so receipts outlive the last resume.
    private static readonly TimeSpan ResumableFor = TimeSpan.FromDays(7);
    private static readonly TimeSpan KeepReceiptsFor = ResumableFor + TimeSpan.FromDays(1);
    private static readonly TimeSpan KeepClosedFor = TimeSpan.FromDays(1);

    /// <summary>Stores a trade unless its id has one already, and returns the one that stands.</summary>
    public async Task<Trade> OpenAsync(RecordId id, Trade trade)
    {
        if (await trades.TryCreateAsync(id, trade))
        {
            return trade;
        }

        // A closed trade can expire between the two calls.
        return await trades.FindAsync(id) ?? await OpenAsync(id, trade);
    }

    /// <summary>Runs a stored trade to its end. It is safe to call again after any failure.</summary>
    public async Task<TradeState> FinishAsync(RecordId id, Trade trade)
    {
        if (trade.State != TradeState.Open)
        {
            return trade.State;
        }

        if (DateTimeOffset.UtcNow - trade.OpenedAt > ResumableFor)
        {
            throw new InvalidOperationException(
                $"Trade {trade.Serial} is too old to resume safely. Settle it by hand."
            );
        }

        var outcome = await ExchangeAsync(trade);

        // Only a closed trade expires. The guard spares a later trade that has taken over the id.
        var close = new TradeUpdate().RequireSerial(trade.Serial).SetState(outcome).ExpireAfter(KeepClosedFor);
        await trades.UpdateAsync(id, close);
        return outcome;
    }

    /// <summary>Takes before it gives, so nobody can spend what may have to go back.</summary>
    private async Task<TradeState> ExchangeAsync(Trade trade)
    {
        var pay = new PlayerUpdate().IncrementGold(-trade.Price);
        if (!await TryStepAsync(trade, "pay", trade.Buyer, pay))
        {
            return TradeState.BuyerLacksGold;
        }

        var sell = new PlayerUpdate().IncrementPotions(-trade.Potions).IncrementGold(trade.Price);
        if (!await TryStepAsync(trade, "sell", trade.Seller, sell))
        {
            await GiveBuyerAsync(trade, "refund", new PlayerUpdate().IncrementGold(trade.Price));
            return TradeState.SellerLacksPotions;
        }

        await GiveBuyerAsync(trade, "deliver", new PlayerUpdate().IncrementPotions(trade.Potions));
        return TradeState.Done;
    }

    /// <summary>There is no way back from here, so a refusal leaves the trade open, and loud.</summary>
    private async Task GiveBuyerAsync(Trade trade, string step, PlayerUpdate gift)
    {
        if (!await TryStepAsync(trade, step, trade.Buyer, gift))
        {
            throw new InvalidOperationException($"Trade {trade.Serial} could not {step}. Settle it by hand.");
        }
    }

    private async Task<bool> TryStepAsync(Trade trade, string step, long player, PlayerUpdate update)
    {
        // The serial and not the id: a client can use an id again while these receipts still live.
        var token = $"trade:{trade.Serial}:{step}";

        // As a note, it ties the buyer's entry in the journal to the seller's.
        var result = await players.UpdateOnceAsync(player, update.WithNote(token), token, KeepReceiptsFor);
        return result.Applied;
    }
}
