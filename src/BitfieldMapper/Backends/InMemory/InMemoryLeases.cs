namespace BitfieldMapper;

/// <summary>A journal's followers, each with its lease's holder and the Unix millisecond of its end.</summary>
internal sealed class InMemoryLeases : Dictionary<string, (string Holder, long EndsAt)>
{
    public bool IsHeldByAnother(string follower, string holder, long now) =>
        TryGetValue(follower, out var lease) && lease.EndsAt > now && lease.Holder != holder;
}
