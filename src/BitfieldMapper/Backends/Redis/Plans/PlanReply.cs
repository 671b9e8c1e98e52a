using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Reads the reply that plan.lua describes, which a shape's script gives too.</summary>
internal static class PlanReply
{
    /// <summary>Up to this many bytes found for each plan, one string is a cheaper reply than a list.</summary>
    public const int MaxJoinedBytes = 128;

    private const int ReceiptTarget = 0;

    public static void Read(Deployment deployment, RedisResult reply, ReadOnlySpan<Plan> plans, Span<Outcome> outcomes)
    {
        // Most calls have one plan, whose reply is one string.
        if (reply.Length < 0 && plans is [var only])
        {
            outcomes[0] = ReadAlone((byte[])reply!, only);
            return;
        }

        ReadOnlySpan<RedisResult> pieces = reply.Length < 0 ? [reply] : (RedisResult[])reply!;
        ReadOnlySpan<RedisResult> reports = pieces[^1].Length < 0 ? [] : (RedisResult[])pieces[^1]!;
        var replies = new Replies(pieces);
        for (var i = 0; i < plans.Length; i++)
        {
            if (!reports.IsEmpty && (int)reports[0][0] == i + 1)
            {
                outcomes[i] = ReadReport(deployment, reports[0], plans[i]);
                reports = reports[1..];
            }
            else
            {
                outcomes[i] = replies.Next(plans[i].FoundLength, plans[i].Targets.Length);
            }
        }
    }

    private static Outcome ReadAlone(byte[] reply, in Plan plan)
    {
        var foundLength = plan.FoundLength;
        return reply.Length == foundLength
            ? new(applied: true, reply)
            : Outcome.FromReply(reply, 0, foundLength, plan.Targets.Length);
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

    /// <summary>The plans' replies, in pieces that each hold whole replies, or a part of one.</summary>
    private ref struct Replies(ReadOnlySpan<RedisResult> pieces)
    {
        private ReadOnlySpan<RedisResult> _pieces = pieces;
        private byte[] _piece = [];
        private int _start;

        public Outcome Next(int foundLength, int targets)
        {
            if (_start == _piece.Length)
            {
                _piece = TakePiece();
                _start = 0;
            }

            var length = foundLength + targets + 1;
            if (_piece.Length < length)
            {
                _start = _piece.Length;
                return Join(foundLength, targets);
            }

            _start += length;
            return Outcome.FromReply(_piece, _start - length, foundLength, targets);
        }

        private Outcome Join(int foundLength, int targets)
        {
            // The usual plan, of one record that exists, needs no copy.
            var next = TakePiece();
            if (targets == 1 && next is [Outcome.Yes, var applied])
            {
                return new(applied == Outcome.Yes, _piece);
            }

            var reply = new byte[foundLength + targets + 1];
            _piece.CopyTo(reply, 0);
            for (var start = _piece.Length; ; next = TakePiece())
            {
                next.CopyTo(reply, start);
                start += next.Length;
                if (start == reply.Length)
                {
                    return Outcome.FromReply(reply, 0, foundLength, targets);
                }
            }
        }

        private byte[] TakePiece()
        {
            var piece = (byte[])_pieces[0]!;
            _pieces = _pieces[1..];
            return piece;
        }
    }
}
