namespace BitfieldMapper;

/// <summary>All that one plan asks of one record.</summary>
internal readonly record struct RecordSteps(
    RecordTable Table,
    RecordAddress Address,
    ReadOnlyMemory<Step> Steps,
    string? Note = null
)
{
    /// <summary>The target for a change that the steps compile to.</summary>
    public Target TargetOf(Change change, long now) => Table.TargetOf(Address, Table.Revised(change, now), Note);

    public Target Compile(long now) => TargetOf(StepCompiler.Compile(Table.Layout, Steps.Span, now), now);
}
