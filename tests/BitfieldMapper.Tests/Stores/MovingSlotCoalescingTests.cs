using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

/// <summary>A coalesced call that must wait for a moving slot waits alone.</summary>
[Slow]
public sealed class MovingSlotCoalescingTests : IAsyncLifetime
{
    private const string KeyInSlot = "{game}:wallet:1";

    private static readonly TimeSpan Soon = TimeSpan.FromSeconds(20);

    private readonly FakeTimeProvider _timers = new();
    private RedisCluster _cluster = null!;
    private RedisProcess _source = null!;
    private SlotMove _move = null!;
    private WalletRepository _wallets = null!;

    public async ValueTask InitializeAsync()
    {
        Servers.RequireRedisServer();
        _cluster = await RedisCluster.StartAsync();
        var store = new RedisBitfieldStore(
            _cluster.Connection.GetDatabase(),
            new()
            {
                KeyPrefix = "{game}:",
                Coalesce = true,
                RetryLimit = TimeSpan.FromMinutes(2),
                Timers = _timers,
            }
        );
        _wallets = new(store);
        await _wallets.SetManyAsync(Enumerable.Range(1, 9).Select(id => (id, new Wallet(1000, 0))));
        _source = await _cluster.OwnerOfAsync(KeyInSlot);
        await Gathered.UntilKeysGatherAsync(new(store), _source);
        _move = await _cluster.OpenSlotAsync(KeyInSlot);
    }

    public ValueTask DisposeAsync() => _cluster.DisposeAsync();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Other_calls_go_on_even_on_its_keys(bool gathers)
    {
        var gift = await StartGiftAsync(gathers, CancellationToken.None);

        for (var round = 1; round <= 20; round++)
        {
            var items = await Task.WhenAll(Enumerable.Range(1, 9).Select(id => _wallets.Items.IncrementAsync(id, 1)))
                .WaitAsync(Soon);
            Assert.All(items, count => Assert.Equal(round, count));
        }

        Assert.False(gift.IsCompleted);
        await _move.FinishAsync();
        Assert.True((await _timers.RunAsync(gift)).Applied);
        Assert.Equal([new(900, 20), new(100, 0)], await _wallets.GetManyAsync([1, 99]));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Once_cancelled_it_is_not_sent_again(bool gathers)
    {
        using var cancelling = new CancellationTokenSource();
        var gift = await StartGiftAsync(gathers, cancelling.Token);

        await cancelling.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => gift);

        // An attempt that was on its way is refused before this call is answered.
        await _cluster.Connection.GetDatabase().KeyExistsAsync(KeyInSlot);
        await _move.FinishAsync();

        // Several times the longest pause between attempts.
        await _timers.PassAsync(TimeSpan.FromSeconds(1.5));
        Assert.Equal([new(1000, 0), new(0, 0)], await _wallets.GetManyAsync([1, 99]));
    }

    [Fact]
    public async Task Other_calls_go_on_while_one_is_sent_to_a_node_that_is_down()
    {
        var target = _cluster.Nodes[(_cluster.Nodes.ToList().IndexOf(_source) + 1) % 3];
        await target.KillAsync();
        await Wait.UntilAsync("the client notices", () =>
            Task.FromResult(!_cluster.Connection.GetServer(target.Address).IsConnected)
        );

        var missing = _wallets.Items.IncrementAsync(99, 1);
        Assert.Equal(1, await _wallets.Items.IncrementAsync(1, 1));

        Assert.False(missing.IsCompleted);
        await Assert.ThrowsAnyAsync<BitfieldException>(() => _timers.RunAsync(missing));
    }

    /// <summary>Gives gold to a missing wallet, and returns once Redis has put that off.</summary>
    private async Task<Task<BitfieldTransactionResult>> StartGiftAsync(
        bool gathers,
        CancellationToken cancellationToken
    )
    {
        await _source.AskAsync("CLIENT PAUSE 60000 WRITE");
        Task[] others = gathers
            ?
            [
                _wallets.Savings.IncrementAsync(2, 0, CancellationToken.None),
                _wallets.Savings.IncrementAsync(3, 0, CancellationToken.None),
            ]
            : [];
        var gift = _wallets
            .Store.CreateTransaction()
            .Update(_wallets, 1, new WalletUpdate().IncrementBalance(-100))
            .Update(_wallets, 99, new WalletUpdate().IncrementBalance(100))
            .ExecuteAsync(cancellationToken);
        await _source.AskAsync("CLIENT UNPAUSE");
        await Task.WhenAll(others).WaitAsync(Soon, CancellationToken.None);
        await Wait.UntilAsync("Redis has put it off several times", async () =>
        {
            _timers.Advance(TimeSpan.FromMilliseconds(20));
            return await _source.ErrorsAsync("TRYAGAIN") >= 3;
        });
        return gift;
    }
}
