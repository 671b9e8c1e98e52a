using System.Diagnostics;

namespace BitfieldMapper;

/// <summary>Gives a request a span and a duration, by OpenTelemetry's conventions for databases.</summary>
/// <remarks>Keys and error messages hold ids, so neither is ever recorded.</remarks>
internal static class Tracing
{
    private const string OutcomeTag = "bitfield.outcome";
    private const string ErrorTag = "error.type";

    private static readonly ActivitySource Source = new("BitfieldMapper");

    private static Activity? _unsampled;

    public static bool IsOn => Source.HasListeners() || StoreMetrics.Duration.Enabled;

    /// <summary>
    /// Keeps the client's own instrumentation from making spans until the calling async method returns.
    /// It gives their commands a parent that is not sampled, and samplers follow the parent.
    /// </summary>
    public static void SuppressUntilReturn() => Activity.Current = _unsampled ??= StartUnsampled();

    public static async ValueTask<TReply> TraceAsync<TReply>(IRequest<TReply> request, Func<ValueTask<TReply>> answer)
    {
        var operation = request.Name;
        var record = request.Key.Owner;
        var tags = new TagList { { "db.system.name", "redis" }, { "db.operation.name", operation } };
        if (record is not null)
        {
            tags.Add(StoreMetrics.RecordTag, record);
        }

        var name = record is null ? operation : $"{operation} {record}";
        using var span = Source.StartActivity(name, ActivityKind.Client, default(ActivityContext), tags);
        var start = Stopwatch.GetTimestamp();
        try
        {
            var reply = await answer().ConfigureAwait(false);
            Note(request.Judge(reply));
            return reply;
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

    private static Activity StartUnsampled()
    {
        var activity = new Activity("BitfieldMapper.Upkeep")
            .SetParentId(ActivityTraceId.CreateRandom(), ActivitySpanId.CreateRandom(), ActivityTraceFlags.None)
            .Start();

        // OpenTelemetry holds on to a parent's commands until the parent has a duration.
        return activity.SetEndTime(activity.StartTimeUtc.AddTicks(1));
    }
}
