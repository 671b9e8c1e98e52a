namespace BitfieldMapper;

/// <summary>What refused an update.</summary>
/// <param name="Name">A field's name, or what a result says in its place.</param>
/// <param name="Index">The element, if the field is an array.</param>
internal sealed record Refuser(string Name, int? Index = null)
{
    public static readonly Refuser MissingRecord = new(nameof(StepKind.RequireExists));

    /// <summary>A bound that refused a repeat's first run, and has since been loosened.</summary>
    public static readonly Refuser EarlierRule = new("an earlier rule");

    /// <summary>A token that was closed before any call with it had applied.</summary>
    public static readonly Refuser Settlement = new("SettleAsync");

    public static Refuser Of(in Step step) =>
        step.Field is { } field ? new(field.Name, field.Length is null ? null : step.Index) : MissingRecord;
}
