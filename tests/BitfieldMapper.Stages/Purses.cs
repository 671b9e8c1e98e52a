using System.Numerics;

namespace BitfieldMapper.Stages;

internal interface IHoldsGold<TGold>
{
    TGold Gold { get; set; }

    long Bank { get; set; }
}

/// <summary>Requires the least gold, and then adds to the gold and to the bank.</summary>
internal delegate RecordUpdate<TRecord> MakeUpdate<TRecord>(ushort least, long gold, long bank);

/// <summary>The records of one type, whichever stage declares it.</summary>
internal abstract class Purses
{
    public abstract BitfieldRepository Repository { get; }

    public abstract Task<Result> PlayAsync(Job job, Realm realm);

    public abstract void Credit(BitfieldTransaction transaction, int id, long amount);
}

/// <summary>The game's calls, which are the same at every stage.</summary>
internal sealed class Purses<TRecord, TGold>(
    BitfieldRepository<TRecord> records,
    NumberField<TRecord, TGold> goldField,
    MakeUpdate<TRecord> makeUpdate
) : Purses
    where TRecord : struct, IHoldsGold<TGold>
    where TGold : struct, IBinaryInteger<TGold>
{
    // Enough for a batch to swap a page's bytes, instead of sending each write.
    private const int DenseBatch = 150;

    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    public override BitfieldRepository Repository => records;

    public override async Task<Result> PlayAsync(Job job, Realm realm)
    {
        var id = job.Purse.Id;
        var amount = job.Amount;
        return job.Kind switch
        {
            JobKind.Seed => await SeedAsync(id),
            JobKind.EarnOnce => ResultOf(await records.UpdateOnceAsync(id, Earn(amount), job.Token, Hour)),
            JobKind.TransferOnce => await TransferAsync(job, realm),
            JobKind.Increment => await IncrementAsync(id, amount),
            JobKind.Withdraw => ResultOf(await records.UpdateAsync(id, Withdraw(amount))),
            JobKind.Batch => await BatchAsync(id, amount),
            JobKind.Modify => ResultOf(await records.ModifyAsync(id, DepositAll)),
            _ => throw new ArgumentException($"{job.Kind} is no part of play.", nameof(job)),
        };
    }

    public override void Credit(BitfieldTransaction transaction, int id, long amount) =>
        transaction.Update(records, id, Earn(amount));

    private static long GoldOf(TRecord record) => long.CreateChecked(record.Gold);

    private static Result ResultOf(UpdateResult<TRecord> result) => new(result.Applied, GoldOf(result.After));

    private static ushort PriceOf(long amount) => checked((ushort)Math.Max(0, -amount));

    private static TRecord DepositAll(TRecord record) =>
        record with
        {
            Gold = TGold.Zero,
            Bank = record.Bank + GoldOf(record),
        };

    private RecordUpdate<TRecord> Earn(long amount) => makeUpdate(PriceOf(amount), amount, 0);

    private RecordUpdate<TRecord> Withdraw(long amount) => makeUpdate(PriceOf(amount), amount, -amount);

    private async Task<Result> SeedAsync(int lastId)
    {
        await records.SetManyAsync(
            Enumerable
                .Range(0, lastId + 1)
                .Select(id => (id, new TRecord { Gold = TGold.CreateChecked(Purse.SeedOf(id)) }))
        );
        return default;
    }

    private async Task<Result> TransferAsync(Job job, Realm realm)
    {
        var transfer = realm.Store.CreateTransaction();
        Credit(transfer, job.Purse.Id, -job.Amount);
        realm.Holding(job.Payee).Credit(transfer, job.Payee.Id, job.Amount);
        var result = await transfer.ExecuteOnceAsync(job.Token, Hour);
        return new(result.Applied, GoldOf(result.Get<TRecord>(0).After));
    }

    private async Task<Result> IncrementAsync(int id, long amount) =>
        await goldField.TryIncrementAsync(id, amount) is { } gold
            ? new(Applied: true, long.CreateChecked(gold))
            : default;

    private async Task<Result> BatchAsync(int lastId, long amount)
    {
        var batch = records.CreateBatch();
        var count = Random.Shared.Next(4) == 0 ? DenseBatch : 6;
        for (var i = 0; i < count; i++)
        {
            batch.Update(Random.Shared.Next(lastId + 1), Withdraw(i % 2 == 0 ? amount : -amount));
        }

        await batch.ExecuteAsync();
        return default;
    }
}
