namespace BitfieldMapper;

/// <summary>A list that grows by blocks. Regrowing one long array would copy it on the large object heap.</summary>
internal sealed class BlockList<T>
{
    private const int BlockLength = 1024;
    private const int FirstLength = 8;

    private T[][] _blocks = [new T[FirstLength]];
    private T[] _last;

    public BlockList() => _last = _blocks[0];

    public int Count { get; private set; }

    public ref T this[int index] => ref _blocks[(uint)index / BlockLength][(uint)index % BlockLength];

    public void Add(in T item)
    {
        var at = Count % BlockLength;
        if (at == _last.Length || (at == 0 && Count > 0))
        {
            Grow();
        }

        _last[at] = item;
        Count++;
    }

    private void Grow()
    {
        var block = Count / BlockLength;
        if (block == _blocks.Length)
        {
            Array.Resize(ref _blocks, block * 2);
        }

        // Most batches are small, so the first block starts short.
        Array.Resize(ref _blocks[block], block == 0 ? Count * 2 : BlockLength);
        _last = _blocks[block];
    }
}
