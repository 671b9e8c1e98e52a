using System.Net;

namespace BitfieldMapper.Tests;

public class GameApiTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_purchase_happens_once_for_each_idempotency_key(bool onRedis)
    {
        await using var server = onRedis ? await Servers.StartOwnAsync() : null;
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new($"http://127.0.0.1:{RedisProcess.FreePort()}"),
        };
        using var api = Programs.Start(
            "samples/GameApi",
            [
                "--urls",
                $"{http.BaseAddress}",
                "--Logging:LogLevel:Default=None",
                .. server is null ? [] : new[] { "--redis", server.Address },
            ]
        );
        try
        {
            await Wait.UntilAsync("the API is healthy", async () =>
                await http.GetStringAsync("/health") == "Healthy"
            );
            const string afterPurchase = """{"gold":50,"kills":1,"potions":1}""";

            Assert.Equal(
                (HttpStatusCode.OK, """{"gold":150,"kills":1,"potions":0}"""),
                await PostAsync("loot?gold=150")
            );
            Assert.Equal((HttpStatusCode.OK, afterPurchase), await PostAsync("potions", "order-1"));
            Assert.Equal((HttpStatusCode.OK, afterPurchase), await PostAsync("potions", "order-1"));
            Assert.Equal(
                HttpStatusCode.UnprocessableEntity,
                (await PostAsync("potions?count=2", "order-1")).Status
            );
            Assert.Equal(HttpStatusCode.Conflict, (await PostAsync("potions", "order-2")).Status);
            Assert.Equal(HttpStatusCode.BadRequest, (await PostAsync("potions")).Status);
            Assert.Equal(HttpStatusCode.BadRequest, (await PostAsync("loot?gold=-1")).Status);
            Assert.Equal(afterPurchase, await http.GetStringAsync("/players/7"));
        }
        finally
        {
            api.Kill();
        }

        async Task<(HttpStatusCode Status, string Body)> PostAsync(string path, string? key = null)
        {
            using var request = new HttpRequestMessage(HttpMethod.Post, $"/players/7/{path}");
            if (key is not null)
            {
                request.Headers.Add("Idempotency-Key", key);
            }

            using var response = await http.SendAsync(request);
            return (response.StatusCode, await response.Content.ReadAsStringAsync());
        }
    }
}
