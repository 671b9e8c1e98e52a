using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Reads the reply that plan.lua describes, which a shape's script gives too.</summary>
internal static class PlanReply
{
    private const int ReceiptTarget = 0;

    public static void Read(Deployment deployment, RedisResult reply, ReadOnlySpan<Plan> plans, Span<Outcome> outcomes)
    {
        var hasReports = reply.Length > 0;
        var replies = (byte[])(hasReports ? reply[0] : reply)!;
        ReadOnlySpan<RedisResult> reports = hasReports ? (RedisResult[])reply[1]! : [];
        var start = 0;
        for (var i = 0; i < plans.Length; i++)
        {
            if (!reports.IsEmpty && (int)reports[0][0] == i + 1)
            {
                outcomes[i] = ReadReport(deployment, reports[0], plans[i]);
                reports = reports[1..];
                continue;
            }

            outcomes[i] = Outcome.FromReply(replies, start, plans[i].FoundLength, plans[i].Targets.Length);
            start += outcomes[i].Reply.Length;
        }
    }

    private static Outcome ReadReport(Deployment deployment, RedisResult report, in Plan plan)
    {
        var isRepeat = report.Length == 2;
        if (isRepeat)
        {
            return plan.Receipt!.Decode((byte[])report[1]!, plan);
        }

        var target = (int)report[1];
        var key = target switch
        {
            ReceiptTarget => plan.Key,
            > 0 => plan.Targets[target - 1].Key,
            _ => deployment.StreamBeside(plan.Key, plan.Targets[-target - 1].Change.Audit!.Journal),
        };
        var error = RedisErrors.ReportedByScript(key, (string)report[2]!, hasWritten: (int)report[3] != 0);
        if (error is BitfieldServerException refusal)
        {
            refusal.IsOfTarget = target != ReceiptTarget;
            refusal.IsOfJournal = target < 0;
        }

        return Outcome.Failed(error);
    }
}
