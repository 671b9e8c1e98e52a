using Npgsql;

namespace BitfieldMapper.Stages.Sourced;

// begin-snippet: sourced-hero
[BitfieldRecord("hero:{id}", Id = typeof(long), UnloadAfterSeconds = 3600, Overflow = Overflow.Fail)]
public record Hero([Bits("u63", 0), Revision] long Revision, [Bits("u32", 64)] long Gold, [Bits("u32", 96)] long Kills);

// end-snippet

// begin-snippet: sql-heroes
public sealed class SqlHeroes(NpgsqlDataSource database) : IBitfieldSource<Hero>
{
    public async Task<IReadOnlyDictionary<RecordId, Hero>> LoadAsync(
        IReadOnlyList<RecordId> ids,
        CancellationToken token
    )
    {
        await using var select = database.CreateCommand(
            "SELECT id, revision, gold, kills FROM heroes WHERE id = ANY($1)"
        );
        select.Parameters.AddWithValue(ids.Select(id => (long)id).ToArray());
        await using var row = await select.ExecuteReaderAsync(token);
        var heroes = new Dictionary<RecordId, Hero>();
        while (await row.ReadAsync(token))
        {
            heroes[row.GetInt64(0)] = new(row.GetInt64(1), row.GetInt64(2), row.GetInt64(3));
        }

        return heroes;
    }

    public async Task SaveAsync(IReadOnlyDictionary<RecordId, Hero> records, CancellationToken token)
    {
        await using var update = database.CreateCommand(
            """
            UPDATE heroes SET revision = saved.revision, gold = saved.gold, kills = saved.kills
            FROM unnest($1, $2, $3, $4) AS saved (id, revision, gold, kills)
            WHERE heroes.id = saved.id AND heroes.revision <= saved.revision
            """
        );
        update.Parameters.AddWithValue(records.Keys.Select(id => (long)id).ToArray());
        update.Parameters.AddWithValue(records.Values.Select(hero => hero.Revision).ToArray());
        update.Parameters.AddWithValue(records.Values.Select(hero => hero.Gold).ToArray());
        update.Parameters.AddWithValue(records.Values.Select(hero => hero.Kills).ToArray());
        await update.ExecuteNonQueryAsync(token);
    }
}

// end-snippet

public static class HeroTable
{
    /// <summary>With the ids from 0, each with the same gold.</summary>
    public static async Task CreateAsync(NpgsqlDataSource database, int heroes, long gold)
    {
        await using var create = database.CreateCommand(
            $"""
            DROP TABLE IF EXISTS heroes;
            CREATE TABLE heroes (id bigint PRIMARY KEY, revision bigint NOT NULL, gold bigint NOT NULL, kills bigint NOT NULL);
            INSERT INTO heroes SELECT id, 0, {gold}, 0 FROM generate_series(0, {heroes - 1}) AS id;
            ANALYZE heroes
            """
        );
        await create.ExecuteNonQueryAsync();
    }
}
