using System.Buffers;

namespace BitfieldMapper;

/// <summary>The values of some keys, in their order. Null stands for a missing key.</summary>
/// <remarks>
/// Values that were read in place last until it is disposed of. After a failure nobody does that,
/// and the collector takes the buffers.
/// </remarks>
internal sealed class StoredValues(int count) : IDisposable
{
    // Each is null, an array, or the owner of a place in the client's buffer.
    private readonly object?[] _values = new object?[count];

    public int Count => count;

    public ReadOnlyMemory<byte>? this[int position] =>
        _values[position] switch
        {
            byte[] copy => copy,
            IMemoryOwner<byte> owner => owner.Memory,
            _ => default(ReadOnlyMemory<byte>?),
        };

    /// <summary>For a value that was not read in place.</summary>
    public byte[]? ArrayAt(int position) => (byte[]?)_values[position];

    public int[] MissingPositions() =>
        Array.IndexOf(_values, null) < 0
            ? []
            : [.. Enumerable.Range(0, count).Where(position => _values[position] is null)];

    public void Set(int position, byte[]? value) => _values[position] = value;

    public void SetInPlace(int position, IMemoryOwner<byte>? value) => _values[position] = value;

    /// <summary>Takes over the values of a read of the keys at some positions.</summary>
    public void TakeFrom(StoredValues some, int[] positions)
    {
        for (var i = 0; i < positions.Length; i++)
        {
            _values[positions[i]] = some._values[i];
        }
    }

    public void Dispose()
    {
        foreach (var value in _values)
        {
            (value as IDisposable)?.Dispose();
        }
    }
}
