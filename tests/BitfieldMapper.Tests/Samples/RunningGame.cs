using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;

namespace BitfieldMapper.Tests;

/// <summary>A process of samples/GameApi, and a client of it.</summary>
public sealed class RunningGame : IDisposable
{
    private readonly Process _process;

    private RunningGame(string? redis, string ledger, string[] settings)
    {
        Http = new(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new($"http://127.0.0.1:{RedisProcess.FreePort()}"),
        };
        _process = Programs.Start(
            "samples/GameApi",
            [
                $"--urls={Http.BaseAddress}",
                $"--ledger={ledger}",
                "--rank-seconds=0.2",
                "--Logging:LogLevel:Default=None",
                .. redis is null ? [] : new[] { "--redis", redis },
                .. settings,
            ]
        );
    }

    public HttpClient Http { get; }

    /// <param name="redis">A connection string, or null to play in memory.</param>
    /// <param name="ledger">SQLite's file. By default there is none.</param>
    /// <param name="settings">More of the command line.</param>
    public static async Task<RunningGame> StartAsync(
        string? redis,
        string ledger = ":memory:",
        string[]? settings = null
    )
    {
        var game = new RunningGame(redis, ledger, settings ?? []);
        try
        {
            await Wait.UntilAsync("the API is healthy", async () =>
                await game.Http.GetStringAsync("/health") == "Healthy"
            );
            return game;
        }
        catch
        {
            game.Dispose();
            throw;
        }
    }

    public async Task<(HttpStatusCode Status, string Body)> PostAsync(string path, string? key = null)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, $"/players/{path}");
        if (key is not null)
        {
            request.Headers.Add("Idempotency-Key", key);
        }

        using var response = await Http.SendAsync(request);
        return (response.StatusCode, await response.Content.ReadAsStringAsync());
    }

    public async Task<HttpStatusCode> StatusOfAsync(string path, string? key = null) =>
        (await PostAsync(path, key)).Status;

    public async Task<Player> PlayerAsync(long id) => (await Http.GetFromJsonAsync<Player>($"/players/{id}"))!;

    public async Task<(long Gold, long Potions)> GoodsAsync(long id)
    {
        var player = await PlayerAsync(id);
        return (player.Gold, player.Potions);
    }

    /// <summary>Waits until the page has some number of entries.</summary>
    public async Task<HistoryPage> HistoryAsync(long id, int count, string query = "")
    {
        HistoryPage page = null!;
        await Wait.UntilAsync($"the history of {id} has {count} entries", async () =>
        {
            page = (await Http.GetFromJsonAsync<HistoryPage>($"/players/{id}/history{query}"))!;
            return page.Entries.Length >= count;
        });
        return page;
    }

    /// <summary>Gives the process no chance to finish anything.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
        Http.Dispose();
    }

    public sealed record HistoryPage(HistoryEntry[] Entries, long? Next)
    {
        public IEnumerable<string> Lines => Entries.Select(entry => $"{entry.Before}>{entry.After} {entry.Note}");
    }

    public sealed record HistoryEntry(DateTimeOffset At, string Field, long Before, long After, string? Note);

    public sealed record Player(long Gold, long Potions, uint BestScore, long Stamina, long QuestsToday);
}
