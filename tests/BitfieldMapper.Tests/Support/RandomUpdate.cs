using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>A random update of <see cref="Mixed"/>, both typed and as raw subcommands for Redis to judge.</summary>
internal sealed class RandomUpdate
{
    private readonly List<(string Field, object[] Arguments, long Min, long Max)> _steps = [];

    public RandomUpdate(Random random, Mixed near)
    {
        long[] current = [near.Tiny, near.Small, near.Widest, near.Wide, near.Middle];
        for (var count = random.Next(1, 7); count > 0; count--)
        {
            var index = random.Next(current.Length);
            var field = MixedCodec.Layout.Fields[index];
            var type = field.Type;
            var policy = random.Policy();
            var a = random.Fitting(type);
            var b = random.Pick(random.Fitting(type), current[index], current[index] ^ 1);
            var min = Math.Min(a, b);
            var max = Math.Max(a, b);
            var by = random.Pick(random.Value(type), random.Next(-3, 4), unchecked(a - current[index]));
            var choice = random.Next(4);
            var place = new object[] { type.ToString(), field.Offset };
            _steps.Add(
                choice switch
                {
                    0 => (field.Name, ["GET", .. place], min, max),
                    1 => (field.Name, ["SET", .. place, a], long.MinValue, long.MaxValue),
                    _ => (
                        field.Name,
                        ["OVERFLOW", new[] { "WRAP", "SAT", "FAIL" }[(int)policy], "INCRBY", .. place, by],
                        long.MinValue,
                        long.MaxValue
                    ),
                }
            );
            _ = (index, choice) switch
            {
                (0, 0) => Typed.RequireTinyBetween((byte)min, (byte)max),
                (0, 1) => Typed.SetTiny((byte)a),
                (0, _) => Typed.IncrementTiny(by, policy),
                (1, 0) => Typed.RequireSmallBetween((sbyte)min, (sbyte)max),
                (1, 1) => Typed.SetSmall((sbyte)a),
                (1, _) => Typed.IncrementSmall(by, policy),
                (2, 0) => Typed.RequireWidestBetween(min, max),
                (2, 1) => Typed.SetWidest(a),
                (2, _) => Typed.IncrementWidest(by, policy),
                (3, 0) => Typed.RequireWideBetween(min, max),
                (3, 1) => Typed.SetWide(a),
                (3, _) => Typed.IncrementWide(by, policy),
                (_, 0) => Typed.RequireMiddleBetween(min, max),
                (_, 1) => Typed.SetMiddle(a),
                _ => Typed.IncrementMiddle(by, policy),
            };
        }
    }

    public MixedUpdate Typed { get; } = new();

    /// <summary>Runs the steps on a scratch copy, with none of the library's code.</summary>
    public async Task<(byte[]? After, string? RefusedBy)> RunStepByStepAsync(
        IDatabase redis,
        RedisKey scratch,
        byte[]? before
    )
    {
        _ = before is null ? redis.KeyDeleteAsync(scratch) : redis.StringSetAsync(scratch, before);
        var running = redis.ExecuteAsync("BITFIELD", [scratch, .. _steps.SelectMany(step => step.Arguments)]);
        var after = redis.StringGetAsync(scratch);
        var replies = (RedisResult[])(await running)!;
        var refusedBy = _steps
            .Where((step, i) => (long?)replies[i] is not { } reply || reply < step.Min || reply > step.Max)
            .Select(step => step.Field)
            .FirstOrDefault();
        return (refusedBy is null ? await after : before, refusedBy);
    }
}
