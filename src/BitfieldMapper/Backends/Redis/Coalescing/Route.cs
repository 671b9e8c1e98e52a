namespace BitfieldMapper;

/// <summary>The commands in flight, and the calls that wait, for keys that can share a command.</summary>
internal sealed class Route(string name)
{
    public string Name => name;

    public int InFlight { get; set; }

    /// <summary>Oldest first. Some may have been sent out of turn.</summary>
    public Queue<Gathering> Waiting { get; } = [];

    /// <summary>For each kind of sharing, the gathering that was begun last.</summary>
    public Gathering?[] Latest { get; } = new Gathering?[(int)Sharing.AsPlan + 1];
}
