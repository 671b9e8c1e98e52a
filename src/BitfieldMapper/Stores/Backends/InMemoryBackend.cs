using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>The local engine behind one lock, which stands in for Redis's single thread.</summary>
internal sealed class InMemoryBackend(TimeProvider time) : StoreBackend
{
    public Keyspace Keyspace { get; } = new(time);

    public override async IAsyncEnumerable<string> ScanAsync(
        string[] texts,
        int keysPerStep,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        cancellationToken.ThrowIfCancellationRequested();
        foreach (var name in Keyspace.Atomically(() => Keyspace.Names.Where(Matches).ToList()))
        {
            yield return name;
        }

        bool Matches(string name) =>
            name.StartsWith(texts[0], StringComparison.Ordinal)
            && texts.All(text => name.Contains(text, StringComparison.Ordinal));
    }

    public override Task<FailoverWatch> WatchForFailoverAsync(CancellationToken cancellationToken) =>
        Task.FromResult(new FailoverWatch(() => new(true)));

    protected override ValueTask<TReply> AnswerAsync<TRequest, TReply>(
        TRequest request,
        CancellationToken cancellationToken
    ) => new(Keyspace.Atomically(() => request.RunIn(Keyspace)));
}
