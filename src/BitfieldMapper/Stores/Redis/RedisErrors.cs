using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Sorts the client's failures into "refused, so not applied" and "no answer, so unknown".</summary>
internal static class RedisErrors
{
    public static BitfieldException? Translate(Exception error, StoreKey key) => error switch
    {
        RedisServerException when Says(error, "WRONGTYPE") => new BitfieldKeyTypeException(key, error),
        RedisServerException or RedisCommandException => new BitfieldServerException($"A command for the {key} was refused and not applied. {error.Message}", error),
        RedisException or TimeoutException => new BitfieldConnectionException(key, error),
        _ => null,
    };

    // An error raised inside a script does not always keep its code at the front.
    private static bool Says(Exception error, string text) => error.Message.Contains(text, StringComparison.Ordinal);
}
