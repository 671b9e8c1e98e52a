using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>
/// Sorts the client's failures into "refused, so not applied" and "no answer, so unknown", and says
/// what to do about them.
/// </summary>
internal static class RedisErrors
{
    private const string ScriptsNeeded =
        "Scripts are not allowed here, and these calls need them: updates that can be refused, UpdateOnceAsync, "
        + "failing increments that zero could not take, changing an IdSet or ActivityLog or combining sets on the server, "
        + "DayCalendar.UnmarkAsync, and recording a changed layout. Allow EVAL, EVALSHA and SCRIPT LOAD. ";

    private const string OneSlotNeeded =
        "On a cluster, the keys of one command must share a slot. "
        + "Give them the same hash tag, such as {league}:a and {league}:b: only the text in the braces is hashed. ";

    private const string OutOfMemory = "Redis is at its maxmemory limit. ";

    public static BitfieldException? Translate(Exception error, StoreKey key) =>
        error switch
        {
            RedisServerException when Says(error, "WRONGTYPE") => new BitfieldKeyTypeException(
                key,
                error
            ),
            RedisServerException or RedisCommandException => new BitfieldServerException(
                $"A command for the {key} was refused and not applied. {Advice(error)}{error.Message}",
                error
            ),
            RedisException or TimeoutException => new BitfieldConnectionException(key, error),
            _ => null,
        };

    /// <summary>
    /// A command on several keys was turned away, unrun, because their slot is moving and they are
    /// on two nodes.
    /// </summary>
    public static bool IsSlotMoving(Exception error) =>
        error is RedisServerException { Kind: RedisErrorKind.TryAgain };

    private static string Advice(Exception error) =>
        Says(error, "'eval")
        || Says(error, "'script")
        || (error is RedisCommandException && Says(error, "EVAL"))
            ? ScriptsNeeded
        : Says(error, "CROSSSLOT") || Says(error, "single slot") ? OneSlotNeeded
        : Says(error, "OOM ") ? OutOfMemory
        : "";

    // An error raised inside a script does not always keep its code at the front.
    private static bool Says(Exception error, string text) =>
        error.Message.Contains(text, StringComparison.OrdinalIgnoreCase);
}
