using System.Threading.RateLimiting;

namespace BitfieldMapper;

/// <summary>A limiter's answer. Permits come back with time, so disposing it returns none.</summary>
internal sealed class CountLease : RateLimitLease
{
    private readonly string _name;
    private readonly object _value;

    private CountLease(bool isAcquired, string name, object value)
    {
        IsAcquired = isAcquired;
        _name = name;
        _value = value;
    }

    public static CountLease Unchecked { get; } =
        new(isAcquired: true, MetadataName.ReasonPhrase.Name, "Redis is down, so the limit was not checked.");

    public static CountLease NotAsked { get; } =
        Refused("The permits are in Redis, so only AcquireAsync can take them.");

    public static CountLease Disposed { get; } = Refused("The limiter was disposed.");

    public override bool IsAcquired { get; }

    public override IEnumerable<string> MetadataNames => [_name];

    public static CountLease Granted(long permitsLeft) =>
        new(isAcquired: true, BitfieldRateLimiterExtensions.PermitsLeft.Name, permitsLeft);

    public static CountLease Refused(TimeSpan retryAfter) =>
        new(isAcquired: false, MetadataName.RetryAfter.Name, retryAfter);

    public static CountLease Refused(string reason) => new(isAcquired: false, MetadataName.ReasonPhrase.Name, reason);

    public override bool TryGetMetadata(string metadataName, out object? metadata)
    {
        metadata = metadataName == _name ? _value : null;
        return metadata is not null;
    }
}
