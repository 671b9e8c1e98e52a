namespace BitfieldMapper.Tool;

/// <summary>A folder with a layout file for each record.</summary>
internal static class LayoutFolder
{
    /// <summary>A file has its record's name, with the namespace only where two would clash.</summary>
    public static async Task WriteAsync(
        string folder,
        List<(string FullName, RecordLayout Layout)> layouts,
        CancellationToken cancellationToken
    )
    {
        Directory.CreateDirectory(folder);
        var byName = layouts.ToLookup(found => ShortName(found.FullName), StringComparer.OrdinalIgnoreCase);
        foreach (var (fullName, layout) in layouts)
        {
            var name = byName[ShortName(fullName)].Count() > 1 ? fullName : ShortName(fullName);
            var path = Path.Combine(folder, $"{Path.GetFileName(name)}.json");
            var partial = $"{path}.{Environment.ProcessId}.partial";
            var merged = await MergeWithEarlierAsync(path, layout, cancellationToken);
            File.WriteAllText(partial, merged.ToJson() + "\n");
            File.Move(partial, path, overwrite: true);
        }
    }

    public static async Task<List<RecordLayout>> ReadAsync(
        string folder,
        string argument,
        CancellationToken cancellationToken
    )
    {
        var layouts = new List<RecordLayout>();
        foreach (var path in Directory.GetFiles(folder, "*.json").Order(StringComparer.Ordinal))
        {
            layouts.Add(await LayoutFile.ReadAsync(path, argument, cancellationToken));
        }

        return layouts is [] ? throw new IOException($"The folder given as {argument} has no layout file.") : layouts;
    }

    /// <summary>Pairs records by their keys, since those hold the data, and then by name.</summary>
    public static List<LayoutChange> Compare(List<RecordLayout> before, List<RecordLayout> after)
    {
        var changes = new List<LayoutChange>();
        var added = after.ToList();
        foreach (var old in before)
        {
            var next = after.Find(layout => layout.Pattern.Equals(old.Pattern) && layout.Name == old.Name)
                ?? after.Find(layout => layout.Pattern.Equals(old.Pattern))
                ?? after.Find(layout => layout.Name == old.Name);
            if (next is null)
            {
                changes.Add(new(IsBreaking: false, null, $"{old.Name} was removed. Its keys stay."));
                continue;
            }

            added.Remove(next);
            changes.AddRange(
                Layouts.Compare(old, next).Select(change => change with { Message = $"{next.Name}: {change.Message}" })
            );
        }

        changes.AddRange(
            added.Select(layout => new LayoutChange(IsBreaking: false, null, $"{layout.Name} was added."))
        );
        return changes;
    }

    // A build knows nothing of the fields that it has lost, so the file must remember their bits.
    private static async Task<RecordLayout> MergeWithEarlierAsync(
        string path,
        RecordLayout layout,
        CancellationToken cancellationToken
    )
    {
        if (!File.Exists(path))
        {
            return layout;
        }

        var earlier = await LayoutFile.ReadAsync(path, "--output", cancellationToken);
        var comparison = new LayoutComparison(earlier, layout);
        if (comparison.Changes.Any(change => change.IsBreaking))
        {
            return layout;
        }

        // In Redis it is the finish that retires an old place, and a file never sees one.
        var merged = comparison.Merge();
        var vacated = earlier
            .MovingFields.Where(field => merged.Fields.Any(next => next.Move is null && next.IsAt(field)))
            .Select(field => RecordedMoves.Retire(field.OldPlace));
        return merged.With(merged.Fields.Select(AsDeclared), merged.Retired.Concat(vacated));
    }

    // A count of turns marks a move as unfinished, which would make diff refuse deploy 3.
    private static FieldLayout AsDeclared(FieldLayout field) =>
        field.Move is { } move ? field.WithMove(new(move.Type, move.Offset, move.Length, move.HasStarted)) : field;

    private static string ShortName(string fullName) => fullName.Split('.')[^1];
}
