using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

public sealed class ChangingRankingTests : IAsyncDisposable
{
    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);

    private readonly FakeTimeProvider _clock = new();
    private IHost? _host;
    private int _heat = 1;
    private Exception? _failure;

    private BitfieldStore Store => _host!.Services.GetRequiredKeyedService<BitfieldStore>("eu");

    private LiveRanking<sbyte> Live => _host!.Services.GetRequiredKeyedService<LiveRanking<sbyte>>("points");

    public async ValueTask DisposeAsync()
    {
        await _host!.StopAsync();
        _host.Dispose();
    }

    [Fact]
    public async Task A_failed_refresh_keeps_the_last_ranking_only_for_the_same_keys()
    {
        await StartAsync((_, store) => new(store, _heat));
        await new RacerRepository(Store, heat: 1).Points.SetAsync(7, 5);
        await new RacerRepository(Store, heat: 2).Points.SetAsync(8, 1);
        await RefreshAsync();

        _failure = new TimeoutException();
        await RefreshAsync();
        Assert.Equal([(1, 7, 5)], (await Live.GetAsync()).Page(0, 5));

        _heat = 2;
        _failure = new TimeoutException();
        await RefreshAsync();
        var error = await Assert.ThrowsAsync<InvalidOperationException>(async () => await Live.GetAsync());
        Assert.Same(_failure, error.InnerException);
        Assert.Null(Live.Age);

        _failure = null;
        await RefreshAsync();
        Assert.Equal([(1, 8, 1)], (await Live.GetAsync()).Page(0, 5));
    }

    [Fact]
    public async Task The_last_ranking_stays_while_the_current_repository_is_unknown()
    {
        await StartAsync((_, store) => _failure is null ? new(store, _heat) : throw _failure);
        var first = await Live.GetAsync();

        _failure = new TimeoutException();
        await RefreshAsync();

        Assert.Same(first, await Live.GetAsync());
    }

    [Fact]
    public async Task Each_refresh_has_a_scope_of_its_own()
    {
        var calendars = new List<Calendar>();
        await StartAsync(
            (services, store) =>
            {
                calendars.Add(services.GetRequiredService<Calendar>());
                return new(store, _heat);
            }
        );
        await RefreshAsync();

        Assert.Equal([true, true], calendars.Distinct().Select(calendar => calendar.IsDisposed));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_layout_that_start_up_has_not_seen_is_checked_unless_that_is_off(bool checks)
    {
        await StartAsync((_, store) => new(store.WithKeyPrefix($"{_heat}:"), heat: 0), checks);
        var old = new RecordLayout("Racer", RacerCodec.Layout.KeyTemplate, 24, 70, new FieldLayout("Points", "u16", 0));
        await LayoutRegistry.EnsureAsync(Store.WithKeyPrefix("2:"), old, merge: true, default);

        _heat = 2;
        _clock.Advance(Minute);
        await Wait.UntilAsync("the refresh ends", () =>
            Task.FromResult(Live.LastError is not null || Live.Age == TimeSpan.Zero)
        );

        Assert.Equal(checks ? typeof(BitfieldLayoutException) : null, Live.LastError?.GetType());
    }

    private async Task StartAsync(
        Func<IServiceProvider, BitfieldStore, RacerRepository> current,
        bool ensureLayouts = true
    )
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder
            .Services.AddSingleton<TimeProvider>(_clock)
            .AddScoped<Calendar>()
            .AddKeyedBitfieldMapper("eu", options =>
            {
                options.InMemory = true;
                options.EnsureLayouts = ensureLayouts;
            })
            .AddLayout(RacerCodec.Layout)
            .AddRanking("points", Minute, current, (racers, token) =>
                _failure is null ? racers.Points.RankAllAsync(cancellationToken: token) : throw _failure
            );
        _host = builder.Build();
        await _host.StartAsync();
        await Live.GetAsync();
    }

    private Task RefreshAsync()
    {
        _clock.Advance(Minute);
        return Wait.UntilAsync("the refresh ends", () =>
            Task.FromResult(Live.LastError == _failure && (_failure is not null || Live.Age == TimeSpan.Zero))
        );
    }

    private sealed class Calendar : IDisposable
    {
        public bool IsDisposed { get; private set; }

        public void Dispose() => IsDisposed = true;
    }
}
