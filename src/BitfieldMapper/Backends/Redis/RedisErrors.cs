using System.Text.RegularExpressions;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>
/// Sorts the client's failures into "refused, so not applied" and "unknown". Only the errors listed
/// here prove a refusal: a proxy can answer with an error after the command has run.
/// </summary>
/// <remarks>Errors are told apart by how they start. Later text can hold a user's key.</remarks>
internal static partial class RedisErrors
{
    private const string ScriptsNeeded =
        "Scripts are not allowed here, and these calls need them: updates that can be refused, UpdateOnceAsync, "
        + "transactions, ModifyAsync, the journal, Fail increments that a missing key would refuse, most writes under rules, "
        + "changing an IdSet, ActivityLog or IdMap, DayCalendar.UnmarkAsync, MarkAsync with keepFor, and recording a changed layout. "
        + "Allow EVAL, EVALSHA and SCRIPT LOAD. ";

    private const string OneSlotNeeded =
        "On a cluster, the keys of one command must share a slot. Give them the same hash tag, "
        + "such as {league}:a and {league}:b: only the text in the braces is hashed. ";

    private const string SlotIsMoving =
        "Its cluster slot is moving, and until the move ends Redis runs no command on several keys "
        + "unless they all exist on one node. ";

    private const string KeysNeeded =
        "The ACL forbids one of the command's keys. A write to a journaled field also uses the "
        + "journal's key, which starts with the store's prefix and bitfield:journal. ";

    // The server gives these before it starts a command, so they hold for a whole script too.
    private static readonly (string Start, Refusal Refusal)[] BeforeStart =
    [
        ("NOAUTH ", Refusal.Other),
        ("WRONGPASS ", Refusal.Other),
        ("NOSCRIPT ", Refusal.Other),
        ("NOPERM ", Refusal.Forbidden),
        ("ERR unknown command", Refusal.Forbidden),
        ("CROSSSLOT ", Refusal.KeysApart),
        ("ERR CROSSSLOT ", Refusal.KeysApart),
        ("TRYAGAIN ", Refusal.SlotMoving),
        ("LOADING ", Refusal.Unavailable),
        ("BUSY ", Refusal.Unavailable),
        ("CLUSTERDOWN ", Refusal.Unavailable),
        ("MASTERDOWN ", Refusal.Unavailable),
    ];

    // A command inside a script can get these too, after earlier ones have written.
    private static readonly (string Start, Refusal Refusal)[] OfOneCommand =
    [
        ("OOM ", Refusal.OutOfMemory),
        ("WRONGTYPE ", Refusal.Other),
        ("EXECABORT ", Refusal.Other),
        ("ERR syntax error", Refusal.Other),
        ("ERR wrong number of arguments", Refusal.Other),
        ("ERR bit offset is not an integer", Refusal.Other),
        ("ERR string exceeds maximum allowed size", Refusal.Other),
        ("ERR invalid expire time", Refusal.Other),
        ("ERR The user executing the script can't", Refusal.Forbidden),
        ("ERR ACL failure in script", Refusal.Forbidden),
        ("ERR Unknown Redis command called from script", Refusal.Forbidden),
        ("ERR Unknown command called from script", Refusal.Forbidden),
        ("ERR Invalid command passed to ", Refusal.Forbidden),
        ("ERR Script attempted to access a non local key", Refusal.SlotMoving),
        ("ERR Attempted to access a non local key", Refusal.SlotMoving),
        ("MISCONF ", Refusal.Unavailable),
        ("READONLY ", Refusal.Unavailable),
        ("NOREPLICAS ", Refusal.Unavailable),
    ];

    /// <summary>Null for an exception that is not the client's.</summary>
    public static BitfieldException? Translate(Exception error, StoreKey key, bool isWritingScript, bool clientRetries)
    {
        if (RefusalOf(error, isWritingScript) is { } refusal)
        {
            return Refused(key, error, refusal);
        }

        return error is RedisException or TimeoutException ? NoResult(key, error, clientRetries) : null;
    }

    /// <summary>Where the client retries, its error is only that of the last attempt.</summary>
    public static BitfieldConnectionException NoResult(StoreKey key, Exception error, bool clientRetries)
    {
        if (clientRetries || !IsGroupDown(error))
        {
            return new(key, error);
        }

        return new(
            $"A command for the {key} was not sent, and so not applied, because the connection group has no active member. {UserText.Escape(error.Message)}",
            error
        );
    }

    /// <summary>For an error that a script met in one plan, and put in its reply.</summary>
    public static BitfieldException ReportedByScript(StoreKey key, string text, bool hasWritten)
    {
        var error = new RedisServerException(RedisErrorKind.Unknown, CommandFlags.None, text);
        if (!hasWritten)
        {
            return Refused(key, error, RefusalOf(error) ?? Refusal.Other);
        }

        return new BitfieldConnectionException(
            $"A write to the {key} failed after others of the same call, which stand. {UserText.Escape(text)}",
            error
        );
    }

    /// <summary>Null where the command may have run.</summary>
    /// <remarks>
    /// A script that fails keeps the writes that it has made, so only an error from before its
    /// start proves a refusal. Ours never pass a command's error on as their own.
    /// </remarks>
    public static Refusal? RefusalOf(Exception error, bool isWritingScript = false) =>
        error switch
        {
            RedisCommandException => ClientsRefusal(error.Message),
            _ when IsUnfollowedRedirect(error) => Refusal.Redirected,
            not RedisServerException => null,
            _ when ScriptsForbidden().IsMatch(error.Message) => Refusal.NoScripts,
            _ when isWritingScript => Find(BeforeStart, error.Message),
            _ => Find(BeforeStart, error.Message) ?? Find(OfOneCommand, error.Message),
        };

    /// <summary>
    /// A node sent the command on, unrun, and the client gave up: it follows one redirect only, and
    /// none to a node that it is still connecting to.
    /// </summary>
    public static bool IsUnfollowedRedirect(Exception error) =>
        error switch
        {
            RedisServerException server => server.Kind
                is RedisErrorKind.Moved
                    or RedisErrorKind.Ask
                    or RedisErrorKind.UnknownRedirectTarget,
            RedisConnectionException { FailureType: ConnectionFailureType.UnableToConnect } => RedirectUnreachable()
                .IsMatch(error.Message),
            _ => false,
        };

    /// <summary>
    /// Whether Redis cannot serve for now. A refused login or command is a mistake in the set-up,
    /// which waiting will not mend.
    /// </summary>
    public static bool IsOutage(BitfieldException error) =>
        Backoff.IsTransient(error) || error is BitfieldServerException { Refusal: Refusal.OutOfMemory };

    /// <summary>Whether a server is loading its data. The client may not count such a server as connected yet.</summary>
    public static bool IsLoading(Exception? error) =>
        error switch
        {
            null => false,
            RedisServerException => error.Message.StartsWith("LOADING ", StringComparison.Ordinal),
            RedisConnectionException { FailureType: ConnectionFailureType.Loading } => true,
            _ => IsLoading(error.InnerException),
        };

    public static bool IsMissingScript(Exception? error) =>
        error is RedisServerException { Kind: RedisErrorKind.NoScript };

    private static BitfieldException Refused(StoreKey key, Exception error, Refusal refusal)
    {
        if (error.Message.StartsWith("WRONGTYPE ", StringComparison.Ordinal))
        {
            return new BitfieldKeyTypeException(key, error);
        }

        var advice = refusal switch
        {
            Refusal.NoScripts => ScriptsNeeded,
            Refusal.KeysApart => OneSlotNeeded,
            Refusal.SlotMoving => SlotIsMoving,
            Refusal.Forbidden when KeyForbidden().IsMatch(error.Message) => KeysNeeded,
            Refusal.OutOfMemory => "Redis is at its maxmemory limit. ",
            _ => "",
        };
        var message = $"A command for the {key} was refused and not applied. {advice}{UserText.Escape(error.Message)}";
        return new BitfieldServerException(message, error, refusal);
    }

    private static Refusal? Find((string Start, Refusal Refusal)[] refusals, string text)
    {
        foreach (var (start, refusal) in refusals)
        {
            if (text.StartsWith(start, StringComparison.Ordinal))
            {
                return refusal;
            }
        }

        return null;
    }

    // A connection group without an active member throws this before it sends anything.
    private static bool IsGroupDown(Exception error) =>
        error is RedisConnectionException { FailureType: ConnectionFailureType.UnableToConnect }
        && error.Message.StartsWith("All connections are unavailable", StringComparison.Ordinal);

    // The client throws these before it sends anything.
    private static Refusal ClientsRefusal(string text)
    {
        if (text.StartsWith("Multi-key operations", StringComparison.Ordinal))
        {
            return Refusal.KeysApart;
        }

        return ScriptsDisabled().IsMatch(text) ? Refusal.NoScripts : Refusal.Forbidden;
    }

    [GeneratedRegex(
        @"^(NOPERM (this user|User \S+) has no permissions to run the|ERR unknown command) .(eval|script)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex ScriptsForbidden();

    [GeneratedRegex("^NOPERM (No|this user has no) permissions to access")]
    private static partial Regex KeyForbidden();

    [GeneratedRegex("^This operation has been disabled in the command-map and cannot be used: EVAL")]
    private static partial Regex ScriptsDisabled();

    [GeneratedRegex(@"^Endpoint (\S+ serving hashslot \d+ )?is not reachable")]
    private static partial Regex RedirectUnreachable();
}
