namespace BitfieldMapper;

/// <summary>The commands in flight, and the calls that wait, for the keys of one server.</summary>
internal sealed class Route(string name)
{
    private const int Kinds = (int)Sharing.AsPlan + 1;

    private readonly int[] _inFlight = new int[Kinds];

    public string Name => name;

    public int InFlight { get; private set; }

    /// <summary>Oldest first. Some may have been sent out of turn.</summary>
    public Queue<Gathering> Waiting { get; } = [];

    /// <summary>For each kind of sharing, the gathering that was begun last.</summary>
    public Gathering?[] Latest { get; } = new Gathering?[Kinds];

    public bool HasInFlight(Sharing sharing) => _inFlight[(int)sharing] > 0;

    public void Enter(Sharing sharing)
    {
        _inFlight[(int)sharing]++;
        InFlight++;
    }

    public void Leave(Sharing sharing)
    {
        _inFlight[(int)sharing]--;
        InFlight--;
    }
}
