namespace BitfieldMapper.Tests.Model;

/// <summary>What the rounds have yet to reach, so that the test cannot pass by doing too little.</summary>
internal sealed class Coverage
{
    public SortedSet<string> Missing { get; } =
    [
        .. from feature in Features.All
        from path in Paths.All
        where !path.Excludes.Contains(feature.Name) && !feature.Excludes.Contains(path.Needs)
        select $"{feature.Name} by {path.Name}",
        .. Features.All.SelectMany(feature => new[] { $"{feature.Name} applied", $"{feature.Name} refused" }),
        .. Paths.All.SelectMany(path => new[] { path.Name, $"{path.Name} applied" }),
        .. Paths.All.Where(path => path.CanRefuse).Select(path => $"{path.Name} refused"),
    ];

    /// <summary>A call with steps reaches only the features that they meet. Any other is of the whole record.</summary>
    public void Note(List<Feature> features, Path path, List<Step> steps, bool applied, bool refused)
    {
        var met = features.FindAll(feature => steps is [] || feature.IsUsedBy is null || steps.Any(feature.IsUsedBy));
        Missing.ExceptWith(met.Select(feature => $"{feature.Name} by {path.Name}").Append(path.Name));
        foreach (var name in met.Select(feature => feature.Name).Append(path.Name))
        {
            Missing.Remove(applied ? $"{name} applied" : "");
            Missing.Remove(refused ? $"{name} refused" : "");
        }
    }
}
