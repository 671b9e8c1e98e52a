using Xunit.Sdk;
using Xunit.v3;

[assembly: TestCollectionOrderer(typeof(BitfieldMapper.Tests.SlowFirstOrderer))]

namespace BitfieldMapper.Tests;

/// <summary>Starts the slow classes first, so that the run does not end with one of them on its own.</summary>
public sealed class SlowFirstOrderer : ITestCollectionOrderer
{
    private static readonly Type[] SlowClasses = Array.FindAll(typeof(SlowFirstOrderer).Assembly.GetTypes(), type =>
        type.IsDefined(typeof(SlowAttribute), inherit: false)
    );

    public IReadOnlyCollection<TCollection> OrderTestCollections<TCollection>(
        IReadOnlyCollection<TCollection> testCollections
    )
        where TCollection : ITestCollection => [.. testCollections.OrderByDescending(collection => IsSlow(collection))];

    // A class's own collection is named after it.
    private static bool IsSlow(ITestCollection collection) =>
        Array.Exists(SlowClasses, type =>
            collection.TestCollectionDisplayName.Contains(type.FullName!, StringComparison.Ordinal)
        );
}
