using System.Diagnostics;

namespace BitfieldMapper;

/// <summary>
/// Gives a call a span and a duration, by OpenTelemetry's conventions for databases.
/// </summary>
/// <remarks>Keys and error messages hold ids, so neither is ever recorded.</remarks>
internal static class Tracing
{
    private const string OutcomeTag = "bitfield.outcome";
    private const string ErrorTag = "error.type";

    private static readonly ActivitySource Source = new("BitfieldMapper");

    public static bool IsOn => Source.HasListeners() || StoreMetrics.Duration.Enabled;

    public static ValueTask<T> TraceAsync<T>(
        string operation,
        StoreKey key,
        Func<ValueTask<T>> call,
        Func<T, bool>? isRefusal = null
    ) =>
        IsOn
            ? MeasureAsync(operation, key.Owner, call, result =>
                isRefusal?.Invoke(result) == true ? "refused" : "done"
            )
            : call();

    /// <summary>For a call that reports its failures in its result.</summary>
    public static ValueTask<T> TraceAsync<T>(
        string operation,
        StoreKey key,
        Func<ValueTask<T>> call,
        Func<T, Exception?> failureOf
    ) =>
        IsOn
            ? MeasureAsync(operation, key.Owner, call, result =>
                failureOf(result) is { } error ? OutcomeOf(error) : "done"
            )
            : call();

    private static async ValueTask<T> MeasureAsync<T>(
        string operation,
        string? record,
        Func<ValueTask<T>> call,
        Func<T, string> outcomeOf
    )
    {
        var tags = new TagList
        {
            { "db.system.name", "redis" },
            { "db.operation.name", operation },
        };
        if (record is not null)
        {
            tags.Add(StoreMetrics.RecordTag, record);
        }

        var name = record is null ? operation : $"{operation} {record}";
        using var span = Source.StartActivity(
            name,
            ActivityKind.Client,
            default(ActivityContext),
            tags
        );
        var start = Stopwatch.GetTimestamp();
        try
        {
            var result = await call().ConfigureAwait(false);
            Tag(OutcomeTag, outcomeOf(result));
            return result;
        }
        catch (Exception error)
        {
            Tag(OutcomeTag, OutcomeOf(error));
            Tag(ErrorTag, error.GetType().FullName);
            span?.SetStatus(ActivityStatusCode.Error);
            throw;
        }
        finally
        {
            StoreMetrics.Duration.Record(Stopwatch.GetElapsedTime(start).TotalSeconds, tags);
        }

        void Tag(string tag, string? value)
        {
            tags.Add(tag, value);
            span?.SetTag(tag, value);
        }
    }

    private static string OutcomeOf(Exception error) =>
        error is BitfieldServerException or BitfieldKeyTypeException ? "failed" : "unknown";
}
