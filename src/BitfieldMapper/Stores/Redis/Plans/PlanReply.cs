using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Reads the reply that plan.lua describes, which a shape's script gives too.</summary>
internal static class PlanReply
{
    private const int ReceiptTarget = 0;

    public static void Read(RedisResult reply, ReadOnlySpan<Plan> plans, Span<Outcome> outcomes)
    {
        var hasReports = reply.Length > 0;
        var replies = (byte[])(hasReports ? reply[0] : reply)!;
        ReadOnlySpan<RedisResult> reports = hasReports ? (RedisResult[])reply[1]! : [];
        var start = 0;
        for (var i = 0; i < plans.Length; i++)
        {
            if (!reports.IsEmpty && (int)reports[0][0] == i + 1)
            {
                outcomes[i] = ReadReport(reports[0], plans[i]);
                reports = reports[1..];
                continue;
            }

            outcomes[i] = Outcome.FromReply(
                replies,
                start,
                plans[i].FoundLength,
                plans[i].Targets.Length
            );
            start += outcomes[i].Reply.Length;
        }
    }

    private static Outcome ReadReport(RedisResult report, in Plan plan)
    {
        var isRepeat = report.Length == 2;
        if (isRepeat)
        {
            return plan.Receipt!.Decode((byte[])report[1]!, plan);
        }

        var target = (int)report[1];
        var key = target == ReceiptTarget ? plan.Key : plan.Targets[target - 1].Key;
        var error = RedisErrors.ReportedByScript(
            key,
            (string)report[2]!,
            hasWritten: (int)report[3] != 0
        );
        (error as BitfieldServerException)?.IsOfTarget = target != ReceiptTarget;
        return Outcome.Failed(error);
    }
}
