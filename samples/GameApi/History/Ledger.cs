using BitfieldMapper;
using Microsoft.Data.Sqlite;

namespace GameApi;

/// <summary>The journal's changes in SQLite, where they stay after the trim and have an index.</summary>
internal sealed class Ledger : IDisposable
{
    // A change's id has no order, so the position keeps the order of delivery.
    private const string Schema = """
        CREATE TABLE IF NOT EXISTS changes (
            position INTEGER PRIMARY KEY,
            id TEXT NOT NULL UNIQUE,
            at TEXT NOT NULL,
            key_pattern TEXT NOT NULL,
            record_id TEXT NOT NULL,
            field TEXT NOT NULL,
            old_value INTEGER NOT NULL,
            new_value INTEGER NOT NULL,
            note TEXT
        );
        CREATE INDEX IF NOT EXISTS changes_by_record ON changes (key_pattern, record_id, position);
        """;

    // A change comes again if the process dies between the commit and the acknowledgement.
    private const string Insert = """
        INSERT INTO changes (id, at, key_pattern, record_id, field, old_value, new_value, note)
        VALUES ($id, $at, $keyPattern, $recordId, $field, $before, $after, $note)
        ON CONFLICT (id) DO NOTHING
        """;

    private const string SelectOfPlayer = """
        SELECT position, at, field, old_value, new_value, note FROM changes
        WHERE key_pattern = 'player:*' AND record_id = $player AND position < $below
        ORDER BY position DESC LIMIT $count
        """;

    private readonly SqliteConnection _connection;

    // A connection serves one caller at a time.
    private readonly SemaphoreSlim _turn = new(1);

    public Ledger(string path)
    {
        _connection = new(new SqliteConnectionStringBuilder { DataSource = path }.ToString());
        _connection.Open();
        using var create = new SqliteCommand(Schema, _connection);
        create.ExecuteNonQuery();
    }

    /// <summary>Commits before it returns, because the follower then acknowledges the changes.</summary>
    public async Task AddAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken cancellationToken)
    {
        await _turn.WaitAsync(cancellationToken);
        try
        {
            using var transaction = _connection.BeginTransaction();
            foreach (var change in changes)
            {
                Add(change, transaction);
            }

            transaction.Commit();
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>Some of a player's entries below a position, newest first.</summary>
    public async Task<List<LedgerEntry>> ReadAsync(long player, long below, int count)
    {
        await _turn.WaitAsync();
        try
        {
            using var select = new SqliteCommand(SelectOfPlayer, _connection);
            select.Parameters.AddWithValue("$player", ((RecordId)player).ToString());
            select.Parameters.AddWithValue("$below", below);
            select.Parameters.AddWithValue("$count", count);
            using var rows = select.ExecuteReader();
            var entries = new List<LedgerEntry>();
            while (rows.Read())
            {
                entries.Add(EntryOf(rows));
            }

            return entries;
        }
        finally
        {
            _turn.Release();
        }
    }

    public void Dispose()
    {
        _connection.Dispose();
        _turn.Dispose();
    }

    private static LedgerEntry EntryOf(SqliteDataReader row) =>
        new(
            Position: row.GetInt64(0),
            At: row.GetDateTimeOffset(1),
            Field: row.GetString(2),
            Before: row.GetInt64(3),
            After: row.GetInt64(4),
            Note: row.IsDBNull(5) ? null : row.GetString(5)
        );

    private void Add(BitfieldChange change, SqliteTransaction transaction)
    {
        using var insert = new SqliteCommand(Insert, _connection, transaction);
        insert.Parameters.AddWithValue("$id", change.Id);
        insert.Parameters.AddWithValue("$at", change.At);
        insert.Parameters.AddWithValue("$keyPattern", change.KeyPattern);
        insert.Parameters.AddWithValue("$recordId", change.RecordId.ToString());
        insert.Parameters.AddWithValue("$field", change.Field);
        insert.Parameters.AddWithValue("$before", change.Before);
        insert.Parameters.AddWithValue("$after", change.After);
        insert.Parameters.AddWithValue("$note", (object?)change.Note ?? DBNull.Value);
        insert.ExecuteNonQuery();
    }
}
