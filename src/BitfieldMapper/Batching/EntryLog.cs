namespace BitfieldMapper;

/// <summary>
/// The number of the command that each entry went into. It grows by blocks: regrowing one long list
/// would copy it on the large object heap.
/// </summary>
internal sealed class EntryLog
{
    private const int BlockLength = 1024;

    private readonly List<int[]> _blocks = [];
    private int[] _current = [];

    public int Count { get; private set; }

    public int this[int entry] => _blocks[entry / BlockLength][entry % BlockLength];

    public void Add(int command)
    {
        var at = Count++ & (BlockLength - 1);
        if (at == 0)
        {
            _blocks.Add(_current = new int[BlockLength]);
        }

        _current[at] = command;
    }
}
