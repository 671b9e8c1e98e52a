namespace BitfieldMapper;

/// <summary>A Redis hash, whose fields are equal where their bytes are.</summary>
internal sealed class InMemoryHash() : Dictionary<byte[], byte[]>(ByBytes)
{
    private static readonly EqualityComparer<byte[]> ByBytes = EqualityComparer<byte[]>.Create(
        (a, b) => a.SequenceEqual(b),
        bytes =>
        {
            var hash = new HashCode();
            hash.AddBytes(bytes);
            return hash.ToHashCode();
        }
    );
}
