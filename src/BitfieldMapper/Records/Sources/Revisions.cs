namespace BitfieldMapper;

/// <summary>What a write does to a revision: it becomes one more than the greater of itself and the clock.</summary>
/// <remarks>
/// A failover loses the latest revisions, and the clock keeps them from coming again. It counts microseconds, so that
/// a busy record does not run ahead of it.
/// </remarks>
internal static class Revisions
{
    private const long PerMillisecond = 1000;

    /// <summary>Anything less than the clock is pressed against zero, and comes back up as the clock.</summary>
    public static (Operation Down, Operation Up) Raise(FieldLayout revision, long now) =>
        (
            revision.Increment(0, -now * PerMillisecond, Overflow.Saturate),
            revision.Increment(0, (now * PerMillisecond) + 1, Overflow.Saturate)
        );

    /// <summary>Gives a record the revision that a plan with these steps has left, which raises the one found once.</summary>
    public static void Replay(
        RecordLayout layout,
        ReadOnlySpan<Step> steps,
        ReadOnlySpan<byte> found,
        Span<byte> record,
        long now
    )
    {
        if (layout.Revision is { } revision && StepCompiler.WriteBits(steps))
        {
            var (down, up) = Raise(revision, now);
            revision.Write(record, 0, revision.Read(found, 0));
            down.Execute(record);
            up.Execute(record);
        }
    }

    /// <summary>The Unix millisecond of a record's latest write.</summary>
    public static long TimeOf(RecordLayout layout, ReadOnlySpan<byte> record) => Of(layout, record) / PerMillisecond;

    /// <summary>A value that is too short for one was never loaded, so its key is somebody else's.</summary>
    public static bool IsIn(RecordLayout layout, ReadOnlySpan<byte> value) => value.Length * 8L >= layout.Revision!.End;

    public static long Of(RecordLayout layout, ReadOnlySpan<byte> record) => layout.Revision!.Read(record, 0);

    /// <summary>A change that applies only if nobody has written a record since it was read.</summary>
    public static Change IfUnchanged(RecordLayout layout, ReadOnlySpan<byte> record)
    {
        var (field, revision) = (layout.Revision!, Of(layout, record));
        return new() { Requires = Presence.Present, Checks = [new(field.Type, field.Offset, new(revision, revision))] };
    }
}
