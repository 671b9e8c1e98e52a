using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>
/// Moves numbers to other bits of their key, at one instant, and replies whether it moved any. It
/// leaves alone a number whose new bits are not zero, so it is safe to repeat.
/// </summary>
/// <remarks>A plan would have to name the number, and on a busy key that changes before the plan arrives.</remarks>
/// <param name="key">The key.</param>
/// <param name="places">For each number, a read of its old bits and one of its new.</param>
internal sealed class MoveValues(StoreKey key, (Operation Old, Operation New)[] places) : IRequest<bool>
{
    /// <summary>These keep the server well under a millisecond.</summary>
    public const int MaxValues = 64;

    // Lua's numbers are doubles, so a number travels as two halves.
    private const int LowBits = 32;

    public StoreKey Key => key;

    public string Name => "move";

    public bool RunIn(Keyspace keyspace) => keyspace.Write(key, () =>
        {
            var bits = keyspace.Find<BitString>(key) ?? new();
            var moved = false;
            foreach (var (old, next) in places)
            {
                if (bits.Execute([old, next]) is [not 0 and { } number, 0])
                {
                    bits.Execute([
                        Operation.Set(old.Type, old.Offset, 0),
                        Operation.Set(next.Type, next.Offset, number),
                    ]);
                    moved = true;
                }
            }

            return moved;
        });

    public async ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var call = new ScriptCall(
            Script.Move,
            [redis.NameOf(key)],
            [.. places.SelectMany(place => ArgumentsFor(place.Old, place.New))],
            RedisSender.Write
        );
        var reply = await redis.EvaluateAsync(key, call, cancellationToken).ConfigureAwait(false);
        return reply.Length > 0
            ? throw RedisErrors.ReportedByScript(key, (string)reply[0]!, hasWritten: false)
            : (long)reply > 0;
    }

    private static RedisValue[] ArgumentsFor(Operation old, Operation next)
    {
        var lowBits = Math.Max(0, old.Type.Width - LowBits);
        return [lowBits, .. HighHalf(old), .. HighHalf(next)];

        RedisValue[] HighHalf(Operation place) =>
            [place.Type.IsSigned ? "i" : "u", place.Type.Width - lowBits, place.Offset];
    }
}
