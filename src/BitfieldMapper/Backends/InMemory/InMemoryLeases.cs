namespace BitfieldMapper;

/// <summary>A journal's followers, each with its lease's holder and the Unix millisecond of its end.</summary>
internal sealed class InMemoryLeases : Dictionary<string, (string Holder, long EndsAt)>
{
    /// <summary>As in lease.lua, a lease from before the clock went back gets one more life.</summary>
    public bool IsHeldByAnother(string follower, string asker, long now, long fullLife)
    {
        var (holder, endsAt) = this.GetValueOrDefault(follower);
        if (endsAt > now + fullLife)
        {
            this[follower] = (holder, now + fullLife);
        }

        return endsAt > now && holder != asker;
    }
}
