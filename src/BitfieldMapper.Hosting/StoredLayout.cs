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

    /// <summary>Makes start-up's check again. It records nothing, because that would hide a loss from the next.</summary>
    public async Task<LayoutHealth> CheckAsync(CancellationToken cancellationToken)
    {
        if (await FindAsync(cancellationToken).ConfigureAwait(false) is not { } recorded)
        {
            return LayoutHealth.Vanished;
        }

        var comparison = new LayoutComparison(RecordedRules.Without(recorded), RecordedRules.Without(Layout));
        var breaking = comparison.Changes.Where(change => change.IsBreaking).ToList();
        if (comparison.IsOutOfOrder || breaking.Exists(change => !KeepsItsBits(change.Field, recorded)))
        {
            return LayoutHealth.Misplaced;
        }

        var marks = new FinishMarks(Store, Layout, cancellationToken);
        var lost = await marks.FindLostAsync(recorded, isSample: true).ConfigureAwait(false);
        if (lost.Select(FinishMarks.MoveOf).Any(ReadsOnlyNewPlace))
        {
            return LayoutHealth.Misplaced;
        }

        return breaking is [] ? LayoutHealth.Fits : LayoutHealth.Differs;
    }

    private bool KeepsItsBits(string? name, RecordLayout recorded) =>
        Layout.Fields.Any(field => field.Name == name && recorded.Fields.Any(field.SharesPlaceWith));

    private bool ReadsOnlyNewPlace(MovedBits move)
    {
        var offsets = Layout.Fields.SelectMany(field => field.Places).Select(place => place.Offset).ToList();
        return offsets.Contains(move.To) && !offsets.Contains(move.From);
    }
}
