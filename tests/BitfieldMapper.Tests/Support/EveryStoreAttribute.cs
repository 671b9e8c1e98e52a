using System.Reflection;
using Xunit.Sdk;
using Xunit.v3;

namespace BitfieldMapper.Tests;

/// <summary>Runs a contract test once on each kind of store.</summary>
public sealed class EveryStoreAttribute : DataAttribute
{
    /// <summary>The stores that the quick run leaves out. The cluster, too, is behind WithKeyPrefix.</summary>
    public StoreKind[] SlowOn { get; set; } = [StoreKind.Wrapped];

    public override ValueTask<IReadOnlyCollection<ITheoryDataRow>> GetData(
        MethodInfo testMethod,
        DisposalTracker disposalTracker
    ) => new([.. Enum.GetValues<StoreKind>().Select(RowFor)]);

    public override bool SupportsDiscoveryEnumeration() => true;

    private TheoryDataRow<StoreKind> RowFor(StoreKind kind)
    {
        var row = new TheoryDataRow<StoreKind>(kind);
        if (SlowOn.Contains(kind))
        {
            row.Traits[SlowAttribute.Trait.Key] = [SlowAttribute.Trait.Value];
        }

        if (kind == StoreKind.InMemory)
        {
            row.Traits[AnyServerAttribute.Trait.Key] = [AnyServerAttribute.Trait.Value];
        }

        return row;
    }
}
