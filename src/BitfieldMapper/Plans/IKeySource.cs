namespace BitfieldMapper;

/// <summary>Where a key comes from when the store lacks it, and where it goes after a write.</summary>
internal interface IKeySource
{
    /// <summary>Brings a key into the store. It may be gone again by the time that this returns.</summary>
    /// <exception cref="KeyNotFoundException">The source does not have it either.</exception>
    Task LoadAsync(StoreKey key, CancellationToken cancellationToken);

    /// <summary>Comes after a write that has applied, or may have.</summary>
    void NoteWritten(StoreKey key);
}
