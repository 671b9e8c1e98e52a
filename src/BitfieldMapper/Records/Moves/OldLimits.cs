namespace BitfieldMapper;

/// <summary>
/// Holds writes of whole records under deploy 1 to what today's build can read. The encoder cannot,
/// because only a stored record shows whether a value has moved.
/// </summary>
internal static class OldLimits
{
    public static bool ApplyTo(RecordLayout layout) =>
        Array.Exists(layout.MovingFields, field => !field.Move!.HasStarted);

    /// <summary>Whether an encoded record has a value that only a moved one may take.</summary>
    public static bool AreExceeded(RecordLayout layout, ReadOnlySpan<byte> record) =>
        layout.HasMoves && Exceeding(layout, record).Count > 0;

    /// <summary>Holds each value that has not moved to its old limits, or throws.</summary>
    /// <param name="layout">The layout.</param>
    /// <param name="record">The record to write.</param>
    /// <param name="stored">The record that it replaces; empty for none.</param>
    /// <param name="mayClamp">Whether a saturating field clamps, and does not refuse.</param>
    public static void Fit(RecordLayout layout, byte[] record, ReadOnlySpan<byte> stored, bool mayClamp)
    {
        foreach (var value in Exceeding(layout, record))
        {
            if (value.NewIn(stored) == 0)
            {
                var fitted = value.UnderOldLimits(layout.Name, value.NewIn(record), mayClamp);
                value.Field.Write(record, value.Index, fitted);
            }
        }
    }

    /// <summary>
    /// The same against the store. A moved value proves that deploy 2 has started, so the write
    /// stays safe whatever happens after this read.
    /// </summary>
    public static async ValueTask FitAsync(
        RecordTable table,
        RecordAddress address,
        byte[] record,
        bool mayClamp,
        CancellationToken cancellationToken
    )
    {
        if (AreExceeded(table.Layout, record))
        {
            var stored = await table.ReadFromPrimaryAsync(address, cancellationToken).ConfigureAwait(false);
            Fit(table.Layout, record, stored, mayClamp);
        }
    }

    private static List<MovingValue> Exceeding(RecordLayout layout, ReadOnlySpan<byte> record) =>
        MovingValue.FindAll(layout, record, (value, bytes) => !value.HasStarted && value.NewIn(bytes) != 0);
}
