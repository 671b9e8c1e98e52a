using BitfieldMapper;

namespace GameApi;

internal sealed record LeaderboardPage(FieldRankingRow<uint>[] Entries, long Total, DateTimeOffset AsOf);

/// <summary>Pages and ranks come from this process's latest ranking, which the host refreshes.</summary>
internal static class LeaderboardRoutes
{
    public const string Name = "best-scores";

    private const int PageSize = 20;

    public static Task<FieldRanking<uint>> RankAllAsync(
        PlayerRepository players,
        CancellationToken cancellationToken
    ) => players.BestScore.RankAllAsync(where: player => player.BestScore > 0, cancellationToken: cancellationToken);

    public static async Task<LeaderboardPage> GetPageAsync(
        [FromKeyedServices(Name)] LiveRanking<uint> live,
        uint skip = 0
    )
    {
        var ranking = await live.GetAsync();
        return new(ranking.Page(skip, PageSize).ToRows(), ranking.Count, ranking.TakenAt);
    }

    /// <summary>Reads the score afresh, so that a player sees a new best before the next refresh.</summary>
    public static async Task<IResult> GetRankAsync(
        long id,
        PlayerRepository players,
        [FromKeyedServices(Name)] LiveRanking<uint> live
    )
    {
        var score = await players.BestScore.GetAsync(id);
        if (score == 0)
        {
            return Results.Problem("This player has no score yet.", statusCode: StatusCodes.Status404NotFound);
        }

        var ranking = await live.GetAsync();
        return Results.Ok(new FieldRankingRow<uint>(ranking.RankFor(score), $"{id}", score));
    }
}
