namespace BitfieldMapper.Generator;

/// <summary>Collects a record's extension methods, which lose to a user's of the same name.</summary>
/// <remarks>
/// They go in the library's namespace. In the record's own, they would come before any that a caller gets through a
/// using directive.
/// </remarks>
internal sealed class ExtensionWriter(CodeWriter code, RecordModel record)
{
    private readonly List<Action> _methods = [];

    public void Add(Action writeMethod) => _methods.Add(writeMethod);

    public void Write()
    {
        if (_methods.Count == 0)
        {
            return;
        }

        var prefix = record.Namespace is null ? "" : $"{record.Namespace.Replace("@", "").Replace('.', '_')}_";
        code.Gap();
        code.Block("namespace BitfieldMapper", () =>
        {
            code.Summary($"More methods for <c>{record.Name}</c>.");
            code.MarkAsGenerated();
            code.Block($"{record.Accessibility} static class {prefix}{record.Name}GeneratedExtensions", () =>
                _methods.ForEach(write => write())
            );
        });
    }
}
