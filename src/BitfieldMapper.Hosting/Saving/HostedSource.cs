using Microsoft.Extensions.DependencyInjection;

namespace BitfieldMapper;

/// <summary>One record of one store that a host saves.</summary>
/// <param name="Store">The store.</param>
/// <param name="Service">The record's <see cref="IBitfieldSource{TRecord}"/>.</param>
/// <param name="Every">How often to save.</param>
/// <param name="IsItsRepository">Picks the record's repository from the store's.</param>
internal sealed record HostedSource(
    HostedStore Store,
    Type Service,
    TimeSpan Every,
    Func<BitfieldRepository, bool> IsItsRepository
)
{
    /// <summary>The state of its saving in one host.</summary>
    public SaveState In(IServiceProvider provider) => provider.GetRequiredService<SaveStates>().Of(this, provider);
}
