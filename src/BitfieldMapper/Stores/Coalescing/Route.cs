namespace BitfieldMapper;

/// <summary>
/// The commands in flight, and the calls that wait, for keys that can share a command.
/// </summary>
internal sealed class Route(string name)
{
    public string Name => name;

    public int InFlight { get; set; }

    /// <summary>At most one for each kind of sharing.</summary>
    public List<Gathering> Waiting { get; } = [];
}
