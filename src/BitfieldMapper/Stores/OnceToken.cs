namespace BitfieldMapper;

/// <summary>
/// What makes a change happen once: a receipt kept beside its key, which holds the fingerprint and
/// then the window as it was.
/// </summary>
/// <param name="Text">The caller's token.</param>
/// <param name="Fingerprint">
/// Identifies the change, so that a token reused for another one is noticed.
/// </param>
/// <param name="KeepFor">How long the receipt lives.</param>
internal sealed record OnceToken(string Text, byte[] Fingerprint, TimeSpan KeepFor)
{
    public StoreKey ReceiptKey(ReadOnlySpan<byte> clientPrefix, StoreKey key, Change change) =>
        new(
            FormattableString.Invariant(
                $"{key.Name}:once:{HashSlots.TagFor(clientPrefix, key.Name)}:{change.Window.Start}:{Text}"
            ),
            key.Owner
        );
}
