using System.Reflection;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace BitfieldMapper;

/// <summary>
/// Microsoft.Extensions.ApiDescription.Server starts the host during a build, to ask it for its OpenAPI document.
/// </summary>
internal static class BuildTime
{
    public static bool IsNow => Assembly.GetEntryAssembly()?.GetName().Name == "GetDocument.Insider";

    /// <summary>Adds a hosted service that must not run in a build.</summary>
    public static void AddRunTimeService(
        this IServiceCollection services,
        Func<IServiceProvider, IHostedService> create
    )
    {
        if (!IsNow)
        {
            services.AddSingleton(create);
        }
    }
}
