namespace BitfieldMapper;

/// <summary>A layout, and the store that should have it recorded.</summary>
internal sealed record StoredLayout(BitfieldStore Store, RecordLayout Layout)
{
    /// <summary>What the primary has recorded for the layout's keys; null for nothing.</summary>
    public async Task<RecordLayout?> FindAsync(CancellationToken cancellationToken)
    {
        try
        {
            return await LayoutRegistry.FindAsync(Store, Layout, cancellationToken).ConfigureAwait(false);
        }
        catch (BitfieldLayoutException)
        {
            // A later release may have recorded it in a format of its own. It is still there.
            return Layout;
        }
    }
}
