using System.Collections;
using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>Remembers where each script has been sent as text, so that it can go there by its name.</summary>
/// <remarks>
/// Given the text, the client loads a script on a node ahead of its first use, which keeps calls in order. But it hashes
/// that text on every call, which takes microseconds.
/// </remarks>
internal sealed class LoadedScripts(Deployment deployment)
{
    // A flag for one server, and on a cluster one for each slot, because the client does not say which node has a key.
    // A race can only lose a flag.
    private readonly ConditionalWeakTable<Script, BitArray> _sent = [];

    public bool Has(Script script, in StoreKey key) =>
        _sent.TryGetValue(script, out var flags) && FlagOf(key, flags) is { } flag && flags[flag];

    public void Add(Script script, in StoreKey key)
    {
        var count = deployment.Abilities.IsSharded ? HashSlots.Count : 1;
        if (!_sent.TryGetValue(script, out var flags) || flags.Length != count)
        {
            flags = new(count);
            _sent.AddOrUpdate(script, flags);
        }

        if (FlagOf(key, flags) is { } flag)
        {
            flags[flag] = true;
        }
    }

    private int? FlagOf(in StoreKey key, BitArray flags) => flags.Length == 1 ? 0 : deployment.SlotOf(key);
}
