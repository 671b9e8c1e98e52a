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
        Func<T, Verdict>? judge = null
    ) => IsOn ? MeasureAsync(operation, key.Owner, call, judge) : call();

    private static async ValueTask<T> MeasureAsync<T>(
        string operation,
        string? record,
        Func<ValueTask<T>> call,
        Func<T, Verdict>? judge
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
            Note(judge?.Invoke(result) ?? Verdict.Done);
            return result;
        }
        catch (Exception error)
        {
            Note(Verdict.Of(error));
            throw;
        }
        finally
        {
            StoreMetrics.Duration.Record(Stopwatch.GetElapsedTime(start).TotalSeconds, tags);
        }

        void Note(Verdict verdict)
        {
            Tag(OutcomeTag, verdict.Name);
            if (verdict.Error is { } error)
            {
                Tag(ErrorTag, error.FullName);
                span?.SetStatus(ActivityStatusCode.Error);
            }
        }

        void Tag(string tag, string? value)
        {
            tags.Add(tag, value);
            span?.SetTag(tag, value);
        }
    }
}
