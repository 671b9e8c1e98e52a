using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace BitfieldMapper;

/// <summary>Registers repositories.</summary>
public sealed class BitfieldMapperBuilder
{
    internal BitfieldMapperBuilder(IServiceCollection services) => Services = services;

    /// <summary>The host's services.</summary>
    public IServiceCollection Services { get; }

    /// <summary>
    /// Registers a generated repository as a singleton, unless it is registered already, and
    /// includes it in the start-up checks.
    /// </summary>
    public BitfieldMapperBuilder AddRepository<
        [DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicConstructors)] TRepository
    >()
        where TRepository : BitfieldRepository
    {
        Services.TryAddSingleton<TRepository>();
        Services.TryAddEnumerable(
            ServiceDescriptor.Singleton<BitfieldRepository, TRepository>(provider =>
                provider.GetRequiredService<TRepository>()
            )
        );
        return this;
    }
}
