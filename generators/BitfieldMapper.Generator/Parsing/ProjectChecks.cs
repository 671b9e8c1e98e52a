namespace BitfieldMapper.Generator;

/// <summary>Checks that need every record of the project at once.</summary>
internal static class ProjectChecks
{
    /// <summary>The generated names that several records want. None of those records is generated.</summary>
    public static EquatableArray<string> ContestedNames(IEnumerable<RecordClaim> claims) =>
        new(Contests(claims).Select(contest => contest.Key));

    public static EquatableArray<Problem> Run(IReadOnlyList<RecordClaim> claims, IEnumerable<OrphanBits> orphans)
    {
        var inherited = new HashSet<string>(claims.SelectMany(claim => claim.BaseTypes));
        var unclaimed = orphans
            .Where(orphan => !inherited.Contains(orphan.TypeName))
            .GroupBy(orphan => orphan.TypeName)
            .Select(type => type.First().Problem);
        var contested =
            from contest in Contests(claims)
            from claim in contest
            let rival = contest.First(other => !ReferenceEquals(other, claim))
            select Problem.Of(
                Rules.NameTaken,
                claim.Location,
                claim.Display,
                contest.Key + "Repository",
                $"'{rival.Display}' generates it too; set Name on [BitfieldRecord]"
            );
        return new(unclaimed.Concat(contested).Concat(SharedKeys(claims)));
    }

    private static IEnumerable<IGrouping<string, RecordClaim>> Contests(IEnumerable<RecordClaim> claims) =>
        claims
            .Where(claim => claim.GeneratedName is not null)
            .GroupBy(claim => claim.GeneratedName!)
            .Where(contest => contest.Skip(1).Any());

    private static IEnumerable<Problem> SharedKeys(IReadOnlyList<RecordClaim> claims)
    {
        for (var i = 0; i < claims.Count; i++)
        {
            if (
                claims[i].Keys is { } keys
                && claims.Take(i).FirstOrDefault(earlier => earlier.Keys?.Overlaps(keys) == true) is { } other
            )
            {
                yield return Problem.Of(Rules.SharedKeys, claims[i].Location, claims[i].Display, other.Display);
            }
        }
    }
}
