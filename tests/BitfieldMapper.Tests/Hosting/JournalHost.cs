using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

/// <summary>A host whose clock moves only while a test waits for something.</summary>
internal sealed class JournalHost : IDisposable
{
    private readonly IHost _host;

    public JournalHost(Action<IServiceCollection> register, params string[] settings)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Configuration.AddCommandLine(settings);
        builder.Logging.SetMinimumLevel(LogLevel.Debug).AddProvider(Log);
        builder.Services.AddSingleton<TimeProvider>(Clock);
        register(builder.Services);
        _host = builder.Build();
    }

    public FakeTimeProvider Clock { get; } = new(DateTimeOffset.UtcNow);

    public LogLines Log { get; } = new();

    public IServiceProvider Services => _host.Services;

    public BitfieldStore Store => Services.GetRequiredService<BitfieldStore>();

    public GemPurseRepository Purses => new(Store);

    public Task StartAsync() => _host.StartAsync();

    public Task StopAsync() => _host.StopAsync();

    public async Task StopAsync(TimeSpan timeout)
    {
        using var limit = new CancellationTokenSource(timeout);
        await _host.StopAsync(limit.Token);
    }

    public async Task<HealthReportEntry> HealthAsync(string name = "bitfieldmapper") =>
        (await Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Entries[name];

    /// <summary>Moves the clock on in steps until a condition holds.</summary>
    public Task RunUntilAsync(string what, Func<Task<bool>> condition, double stepSeconds = 10) =>
        Wait.UntilAsync(what, async () =>
        {
            if (await condition())
            {
                return true;
            }

            Clock.Advance(TimeSpan.FromSeconds(stepSeconds));
            return false;
        });

    public Task RunUntilAsync(string what, Func<bool> condition, double stepSeconds = 10) =>
        RunUntilAsync(what, () => Task.FromResult(condition()), stepSeconds);

    public Task RunUntilAsync(HealthStatus status, string name = "bitfieldmapper") =>
        RunUntilAsync($"{name} is {status}", async () => (await HealthAsync(name)).Status == status);

    public void Dispose() => _host.Dispose();
}
