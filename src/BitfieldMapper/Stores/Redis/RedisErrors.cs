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
        + "transactions, ModifyAsync, Fail increments that a missing key would refuse, most writes under rules, "
        + "changing an IdSet, ActivityLog or IdMap, DayCalendar.UnmarkAsync, and recording a changed layout. "
        + "Allow EVAL, EVALSHA and SCRIPT LOAD. ";

    private const string OneSlotNeeded =
        "On a cluster, the keys of one command must share a slot. Give them the same hash tag, "
        + "such as {league}:a and {league}:b: only the text in the braces is hashed. ";

    private const string SlotIsMoving =
        "Its cluster slot is moving, and until the move ends Redis runs no command on several keys "
        + "unless they all exist on one node. ";

    private static readonly (string Start, Refusal Refusal)[] Refusals =
    [
        ("OOM ", Refusal.Other),
        ("WRONGTYPE ", Refusal.Other),
        ("MISCONF ", Refusal.Other),
        ("NOAUTH ", Refusal.Other),
        ("WRONGPASS ", Refusal.Other),
        ("NOSCRIPT ", Refusal.Other),
        ("EXECABORT ", Refusal.Other),
        ("ERR syntax error", Refusal.Other),
        ("ERR wrong number of arguments", Refusal.Other),
        ("ERR bit offset is not an integer", Refusal.Other),
        ("ERR string exceeds maximum allowed size", Refusal.Other),
        ("ERR invalid expire time", Refusal.Other),
        ("NOPERM ", Refusal.Forbidden),
        ("ERR unknown command", Refusal.Forbidden),
        ("ERR The user executing the script can't", Refusal.Forbidden),
        ("ERR ACL failure in script", Refusal.Forbidden),
        ("CROSSSLOT ", Refusal.KeysApart),
        ("ERR CROSSSLOT ", Refusal.KeysApart),
        ("TRYAGAIN ", Refusal.SlotMoving),
        ("LOADING ", Refusal.Unavailable),
        ("BUSY ", Refusal.Unavailable),
        ("READONLY ", Refusal.Unavailable),
        ("CLUSTERDOWN ", Refusal.Unavailable),
        ("MASTERDOWN ", Refusal.Unavailable),
        ("NOREPLICAS ", Refusal.Unavailable),
    ];

    /// <summary>Null for an exception that is not the client's.</summary>
    public static BitfieldException? Translate(Exception error, StoreKey key)
    {
        if (RefusalOf(error) is { } refusal)
        {
            return Refused(key, error, refusal);
        }

        return error is RedisException or TimeoutException
            ? new BitfieldConnectionException(key, error)
            : null;
    }

    /// <summary>
    /// For an error that a script has vouched for: it met it before its first write.
    /// </summary>
    public static BitfieldException RefusedInScript(StoreKey key, string text)
    {
        var error = new RedisServerException(RedisErrorKind.Unknown, CommandFlags.None, text);
        return Refused(key, error, Listed(text) ?? Refusal.Other);
    }

    /// <summary>Null where the command may have run.</summary>
    public static Refusal? RefusalOf(Exception error) =>
        error switch
        {
            RedisCommandException => ClientsRefusal(error.Message),
            _ when IsUnfollowedRedirect(error) => Refusal.Unavailable,

            // A script that raised an error keeps the writes that it had made.
            RedisServerException when RaisedInScript().IsMatch(error.Message) => null,
            RedisServerException when ScriptsForbidden().IsMatch(error.Message) =>
                Refusal.NoScripts,
            RedisServerException => Listed(error.Message),
            _ => null,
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
            RedisConnectionException { FailureType: ConnectionFailureType.UnableToConnect } =>
                RedirectUnreachable().IsMatch(error.Message),
            _ => false,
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
            _ when error.Message.StartsWith("OOM ", StringComparison.Ordinal) =>
                "Redis is at its maxmemory limit. ",
            _ => "",
        };
        var message =
            $"A command for the {key} was refused and not applied. {advice}{UserText.Escape(error.Message)}";
        return new BitfieldServerException(message, error, refusal);
    }

    private static Refusal? Listed(string text)
    {
        foreach (var (start, refusal) in Refusals)
        {
            if (text.StartsWith(start, StringComparison.Ordinal))
            {
                return refusal;
            }
        }

        return null;
    }

    // The client throws these before it sends anything.
    private static Refusal ClientsRefusal(string text)
    {
        if (text.StartsWith("Multi-key operations", StringComparison.Ordinal))
        {
            return Refusal.KeysApart;
        }

        return ScriptsDisabled().IsMatch(text) ? Refusal.NoScripts : Refusal.Forbidden;
    }

    [GeneratedRegex(@" script: \w+, on @user_script:\d+\.$")]
    private static partial Regex RaisedInScript();

    [GeneratedRegex(
        @"^(NOPERM (this user|User \S+) has no permissions to run the|ERR unknown command) .(eval|script)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex ScriptsForbidden();

    [GeneratedRegex(
        "^This operation has been disabled in the command-map and cannot be used: EVAL"
    )]
    private static partial Regex ScriptsDisabled();

    [GeneratedRegex(@"^Endpoint (\S+ serving hashslot \d+ )?is not reachable")]
    private static partial Regex RedirectUnreachable();
}
