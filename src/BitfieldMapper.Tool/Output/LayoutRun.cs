namespace BitfieldMapper.Tool;

/// <summary>Some of a layout's bits, with a letter in its diagram and a row in its table.</summary>
/// <param name="Number">Its position, which gives its letter.</param>
/// <param name="Place">A field, or the old place of one that is moving.</param>
/// <param name="IsOldPlace">Which of the two it is.</param>
/// <param name="IsRetired">Whether only an earlier layout had the field.</param>
internal sealed record LayoutRun(int Number, FieldLayout Place, bool IsOldPlace, bool IsRetired)
{
    /// <summary>The first columns of its row, as markup: its letter, name, type and bits.</summary>
    public string[] Columns =>
        [
            BitDiagram.Key(Number),
            Terminal.Plain(IsOldPlace ? $"{Place.Name} (old place)" : Place.Name),
            Terminal.Plain(Place.TypeText),
            $"{Place.Offset}-{Place.End - 1}",
        ];

    public static List<LayoutRun> AllOf(RecordLayout layout)
    {
        var runs = new List<LayoutRun>();
        foreach (var (position, field) in layout.Fields.Concat(layout.Retired).Index())
        {
            var isRetired = position >= layout.Fields.Count;
            runs.Add(new(runs.Count, field, IsOldPlace: false, isRetired));
            if (field.Move is not null)
            {
                runs.Add(new(runs.Count, field.OldPlace, IsOldPlace: true, isRetired));
            }
        }

        return runs;
    }
}
