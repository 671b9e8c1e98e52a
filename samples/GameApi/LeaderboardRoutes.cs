using BitfieldMapper;

namespace GameApi;

/// <summary>
/// Pages and ranks come from this process's latest ranking, which the host refreshes.
/// </summary>
internal static class LeaderboardRoutes
{
    public const string Name = "best-scores";

    private const int PageSize = 20;

    public static Task<FieldRanking<uint>> RankAllAsync(
        PlayerRepository players,
        CancellationToken cancellationToken
    ) =>
        players.BestScore.RankAllAsync(
            where: player => player.BestScore > 0,
            cancellationToken: cancellationToken
        );

    public static async Task<IResult> GetPageAsync(
        [FromKeyedServices(Name)] LiveRanking<uint> live,
        uint skip = 0
    )
    {
        var ranking = await live.GetAsync();
        var entries = ranking
            .Page(skip, PageSize)
            .Select(entry => new Entry(entry.Rank, (long)entry.Id, entry.Value));
        return Results.Ok(
            new
            {
                Entries = entries,
                Total = ranking.Count,
                AsOf = ranking.TakenAt,
            }
        );
    }

    /// <summary>
    /// Reads the score afresh, so that a player sees a new best before the next refresh.
    /// </summary>
    public static async Task<IResult> GetRankAsync(
        long id,
        PlayerRepository players,
        [FromKeyedServices(Name)] LiveRanking<uint> live
    )
    {
        var score = await players.BestScore.GetAsync(id);
        if (score == 0)
        {
            return Results.Problem(
                "This player has no score yet.",
                statusCode: StatusCodes.Status404NotFound
            );
        }

        var ranking = await live.GetAsync();
        return Results.Ok(new Entry(ranking.RankFor(score), id, score));
    }

    private sealed record Entry(long Rank, long Player, uint Score);
}
