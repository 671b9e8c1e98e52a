namespace BitfieldMapper.Benchmarks;

public enum Coin
{
    Gold,
    Gems,
}

[BitfieldGroup(Bits = 32)]
public record struct Gear([Bits("u16", 0)] ushort Item, [Bits("u16", 16)] ushort Wear);

[BitfieldRecord("typed:{id}", Overflow = Overflow.Fail)]
public record struct Typed(
    [Bits("u40", 0, Scale = 2)] decimal Balance,
    [Bits("u40", 40, Scale = 3)] double Distance,
    [Bits("u32", 80)] uint? Guild,
    [Bits("u32", 112, Length = 2, IndexedBy = typeof(Coin))] uint[] Wallet,
    [BitsAt(176)] Gear Pet
);

/// <summary>The same bits as a <see cref="Typed"/>.</summary>
[BitfieldRecord("whole:{id}", Overflow = Overflow.Fail)]
public record struct Whole(
    [Bits("u40", 0)] long Balance,
    [Bits("u40", 40)] long Distance,
    [Bits("u32", 80)] uint Guild,
    [Bits("u32", 112, Length = 2)] uint[] Wallet,
    [Bits("u16", 176)] ushort PetItem,
    [Bits("u16", 192)] ushort PetWear
);

/// <summary>Scaled, nullable, enum-indexed and grouped members, against the integers that they are stored as.</summary>
internal static class MemberBenchmarks
{
    private const int Ids = 10_000;
    private const int Calls = 20_000;
    private const int Passes = 500_000;
    private const string Peer = "the same bits as integers";

    public static async Task RunAsync(Bench bench)
    {
        var (typed, whole) = (new TypedRepository(bench.Store), new WholeRepository(bench.Store));
        await CompareAsync(
            "Increment a `decimal`",
            Counting(id => typed.Balance.IncrementAsync(id, 0.01m), balance => (long)(balance * 100)),
            Counting(id => whole.Balance.IncrementAsync(id, 1), balance => balance)
        );
        await CompareAsync(
            "Increment a nullable number",
            Counting(id => typed.Guild.IncrementAsync(id, 1), guild => guild!.Value),
            Counting(id => whole.Guild.IncrementAsync(id, 1), guild => guild)
        );
        await CompareAsync(
            "Update a `double`, an element by its enum and a group's member",
            Counting(
                id =>
                    typed.UpdateAsync(
                        id,
                        new TypedUpdate().IncrementDistance(0.5).IncrementWallet(Coin.Gems, 1).IncrementPetWear(1)
                    ),
                result => result.After.Wallet[1]
            ),
            Counting(
                id =>
                    whole.UpdateAsync(
                        id,
                        new WholeUpdate().IncrementDistance(500).IncrementWallet(1, 1).IncrementPetWear(1)
                    ),
                result => result.After.Wallet[1]
            )
        );

        var bytes = WholeCodec.Encode(new(1250, 500, 8, [1, 2], 3, 4));
        await bench.CompareAsync(
            "Decode and encode all of those members",
            Passes,
            [new("", Copying(to => TypedCodec.Encode(TypedCodec.Decode(bytes), to))) { Target = 0.95 }],
            new Contender(Peer, Copying(to => WholeCodec.Encode(WholeCodec.Decode(bytes), to)))
        );

        Task CompareAsync(string work, Work ours, Work peer) =>
            bench.CompareAsync(work, Calls, [new("", ours) { Target = 0.95 }], new Contender(Peer, peer));

        Work Copying(Action<byte[]> copy) =>
            Work.Locally(
                () =>
                {
                    var to = new byte[bytes.Length];
                    for (var pass = 0; pass < Passes; pass++)
                    {
                        copy(to);
                    }

                    return to;
                },
                bytes.SequenceEqual
            );
    }

    private static Work Counting<TReply>(Func<int, Task<TReply>> call, Func<TReply, long> count) =>
        Work.Calling(Calls, Ids, call, count, (_, calls) => calls);
}
