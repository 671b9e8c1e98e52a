using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace BitfieldMapper;

internal static partial class Log
{
    public static ILogger In(IServiceProvider provider) =>
        provider.GetService<ILoggerFactory>()?.CreateLogger("BitfieldMapper") ?? NullLogger.Instance;

    [LoggerMessage(1, LogLevel.Information, "The server of {Store} behaves as Redis does.")]
    public static partial void ServerVerified(this ILogger logger, string store);

    [LoggerMessage(2, LogLevel.Information, "The layout of {Record} is recorded in {Store}, and agrees with its data.")]
    public static partial void LayoutEnsured(this ILogger logger, string record, string store);

    [LoggerMessage(3, LogLevel.Error, "A start-up check of {Store} failed.")]
    public static partial void CheckFailed(this ILogger logger, Exception error, string store);

    [LoggerMessage(18, LogLevel.Warning, "The server of {Store} cannot serve yet. Start-up waits for up to {Limit}.")]
    public static partial void ServerAwaited(this ILogger logger, Exception error, string store, TimeSpan limit);

    [LoggerMessage(
        19,
        LogLevel.Warning,
        "The server of {Store} is full, so it could not be checked. The host starts, so that its followers and its trim can free memory."
    )]
    public static partial void ServerFull(this ILogger logger, Exception error, string store);

    [LoggerMessage(20, LogLevel.Warning, "The data of {Store} is not safe. {Eviction}")]
    public static partial void ServerEvicts(this ILogger logger, string store, string eviction);

    [LoggerMessage(
        21,
        LogLevel.Warning,
        "{Record} has records in {Store}, but had no recorded layout, so nothing has checked that this build reads them correctly. "
            + "If a layout was recorded before, it was evicted or deleted."
    )]
    public static partial void LayoutRecordedOverRecords(this ILogger logger, string record, string store);

    [LoggerMessage(4, LogLevel.Debug, "The ranking {Ranking} now has {Count} records.")]
    public static partial void RankingRefreshed(this ILogger logger, string ranking, long count);

    [LoggerMessage(
        5,
        LogLevel.Warning,
        "The ranking {Ranking} could not be refreshed. The age of the last one is {Age}."
    )]
    public static partial void RankingKept(this ILogger logger, Exception error, string ranking, TimeSpan age);

    [LoggerMessage(
        14,
        LogLevel.Warning,
        "The ranking {Ranking} could not be refreshed, and there is no earlier one to serve."
    )]
    public static partial void RankingMissing(this ILogger logger, Exception error, string ranking);

    [LoggerMessage(
        6,
        LogLevel.Information,
        "The layout of {Record} is recorded in {Store} for the first time, so there was none to compare it with."
    )]
    public static partial void LayoutFirstRecorded(this ILogger logger, string record, string store);

    [LoggerMessage(
        7,
        LogLevel.Error,
        "{Record} uses the keys '{Template}' in {Store}, but no migration from the earlier keys '{OldTemplate}' has completed, "
            + "so each record there reads as new. Stop every writer, and run MigrateAsync from the old record to {Record}, which overwrites what this build has written for the same ids. "
            + "If those records were copied in another way, or are not wanted, delete the key '{NoteKey}' instead."
    )]
    public static partial void NotMigrated(
        this ILogger logger,
        string record,
        string template,
        string store,
        string oldTemplate,
        string noteKey
    );

    [LoggerMessage(
        8,
        LogLevel.Warning,
        "Could not find out whether {Record} in {Store} awaits a migration. The next start tries again."
    )]
    public static partial void MigrationUnknown(this ILogger logger, Exception error, string record, string store);

    [LoggerMessage(9, LogLevel.Information, "{Record} in {Store} has a safe change: {Change}")]
    public static partial void LayoutChanged(this ILogger logger, string record, string store, string change);

    [LoggerMessage(
        10,
        LogLevel.Error,
        "The follower {Follower} of {Store} failed. It starts again after {Pause}, with the changes that it has not acknowledged."
    )]
    public static partial void FollowerFailed(
        this ILogger logger,
        Exception error,
        string follower,
        string store,
        TimeSpan pause
    );

    [LoggerMessage(
        15,
        LogLevel.Error,
        "The follower {Follower} of {Store} failed on a delivery of {Count}, starting with the change {Change}. It tries again after {Pause}."
    )]
    public static partial void DeliveryFailed(
        this ILogger logger,
        Exception error,
        string follower,
        string store,
        int count,
        string change,
        TimeSpan pause
    );

    [LoggerMessage(
        16,
        LogLevel.Warning,
        "The follower {Follower} of {Store} failed on the change {Change}, which SkipAfterFailure has taken."
    )]
    public static partial void ChangeSkipped(
        this ILogger logger,
        Exception error,
        string follower,
        string store,
        string change
    );

    [LoggerMessage(17, LogLevel.Warning, "The follower {Follower} of {Store} is waiting for Redis.")]
    public static partial void FollowerWaits(this ILogger logger, Exception error, string follower, string store);

    [LoggerMessage(11, LogLevel.Debug, "Trimmed {Count} changes from the journal of {Store}.")]
    public static partial void JournalTrimmed(this ILogger logger, long count, string store);

    [LoggerMessage(
        12,
        LogLevel.Warning,
        "The journal of {Store} could not be trimmed. The next try is within {Interval}."
    )]
    public static partial void TrimFailed(this ILogger logger, Exception error, string store, TimeSpan interval);

    [LoggerMessage(13, LogLevel.Warning, "The lags of the followers of {Store} could not be read.")]
    public static partial void LagsUnknown(this ILogger logger, Exception error, string store);

    [LoggerMessage(22, LogLevel.Debug, "Saved {Count} {Record} records of {Store}.")]
    public static partial void RecordsSaved(this ILogger logger, long count, string record, string store);

    [LoggerMessage(
        23,
        LogLevel.Error,
        "The source failed to save {Record} {Id} of {Store}. Redis keeps it, and each save tries it again."
    )]
    public static partial void RowNotSaved(
        this ILogger logger,
        Exception error,
        string record,
        string id,
        string store
    );

    [LoggerMessage(
        24,
        LogLevel.Error,
        "The {Record} records of {Store} could not be saved. Redis keeps them, and the oldest write is {Age} old."
    )]
    public static partial void SaveFailed(
        this ILogger logger,
        Exception error,
        string record,
        string store,
        TimeSpan age
    );

    [LoggerMessage(25, LogLevel.Warning, "The search for other processes' unsaved {Record} records in {Store} failed.")]
    public static partial void SweepFailed(this ILogger logger, Exception error, string record, string store);
}
