using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace BitfieldMapper.Tests;

/// <summary>An ASP.NET Core application in the test's process, and a client of it.</summary>
internal sealed record WebSite(WebApplication App, HttpClient Http, LogLines Log) : IAsyncDisposable
{
    public static async Task<WebSite> StartAsync(Action<IServiceCollection> register, Action<WebApplication> map)
    {
        var log = new LogLines();
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Logging.AddProvider(log);
        builder.Services.AddRouting();
        register(builder.Services);

        var app = builder.Build();
        map(app);
        await app.StartAsync();
        var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(app.Urls.Single()) };
        return new(app, http, log);
    }

    /// <summary>The statuses of some requests, sent one after another.</summary>
    public async Task<string> StatusesAsync(string path, int count)
    {
        var statuses = new int[count];
        for (var i = 0; i < count; i++)
        {
            using var response = await Http.GetAsync(path);
            statuses[i] = (int)response.StatusCode;
        }

        return string.Join(' ', statuses);
    }

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        await App.StopAsync();
        await App.DisposeAsync();
    }
}
