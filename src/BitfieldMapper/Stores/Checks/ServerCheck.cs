namespace BitfieldMapper;

/// <summary>
/// Compares a server's BITFIELD with the engine on the overflow cases where a difference destroys
/// data, and then has the store try its scripts.
/// </summary>
internal static class ServerCheck
{
    public static readonly Expiry ScratchLife = Expiry.After(TimeSpan.FromMinutes(5));

    // Each probe sets a field, strains it, and reads it back.
    private static readonly (string Type, long Start, string Strain)[] Probes =
    [
        ("u32", 51, "OVERFLOW FAIL INCRBY u32 3 -999"),
        ("u8", 250, "OVERFLOW FAIL INCRBY u8 3 10"),
        ("i8", -100, "OVERFLOW FAIL INCRBY i8 3 -100"),
        ("u8", 5, "OVERFLOW SAT INCRBY u8 3 -10"),
        ("u63", 5, "OVERFLOW SAT INCRBY u63 3 -9223372036854775808"),
        ("i8", 120, "OVERFLOW SAT INCRBY i8 3 10 INCRBY i8 3 -300"),
        ("i64", long.MaxValue, "OVERFLOW SAT INCRBY i64 3 1 OVERFLOW FAIL INCRBY i64 3 1 OVERFLOW WRAP INCRBY i64 3 1"),
        ("u5", 23, "INCRBY u5 3 -24"),
        ("i13", 4095, "INCRBY i13 3 1"),
        ("u8", 7, "OVERFLOW FAIL SET u8 3 256"),
        ("i8", 7, "OVERFLOW SAT SET i8 3 145"),
    ];

    public static async Task RunAsync(BitfieldStore store, CancellationToken cancellationToken)
    {
        var backend = store.Backend.Primary;

        // The hash tag keeps a script's scratch keys in this key's slot.
        var key = store.Resolve($"bitfield:verify:{{{Guid.NewGuid():N}}}");
        var differences = new List<string>();
        try
        {
            // The expiry cleans up after a crash. Redis before 7.0 rejects this form of SET, which
            // records need too.
            await backend.TryCreateAsync(key, new byte[9], ScratchLife, cancellationToken).ConfigureAwait(false);
            foreach (var (type, start, strain) in Probes)
            {
                var command = BitfieldCommand.Parse(
                    FormattableString.Invariant($"SET i64 0 0 SET u8 64 0 SET {type} 3 {start} {strain} GET {type} 3")
                );
                var replies = await backend
                    .ExecuteAsync(key, command.Operations.ToArray(), cancellationToken)
                    .ConfigureAwait(false);
                var theirs = Show(
                    replies,
                    await backend.ReadAsync(key, range: null, cancellationToken).ConfigureAwait(false)
                );
                var local = new BitString();
                var ours = Show(local.Execute(command), local.ToArray());
                if (ours != theirs)
                {
                    differences.Add(
                        FormattableString.Invariant(
                            $"On {start}, {strain} then GET gave {theirs}, where Redis gives {ours}."
                        )
                    );
                }
            }

            await ProbeNewKeyAsync(backend, key, cancellationToken).ConfigureAwait(false);
            if (differences.Count == 0)
            {
                differences = await store.CheckScriptsAsync(key, cancellationToken).ConfigureAwait(false);
            }
        }
        catch (BitfieldKeyTypeException error)
        {
            throw new BitfieldServerException(
                "On this server, a bit write gave its key a type other than string, so records could not be read. "
                    + "Set bitmap-default-roaring to no.",
                error
            );
        }
        catch (BitfieldServerException error)
        {
            var hint = IsTooOld(error) ? "It needs Redis 7.0 or later. " : "";
            throw new BitfieldServerException(
                $"The server check could not finish. {hint}{error.Message}",
                error,
                error.Refusal
            );
        }
        finally
        {
            await CleanUpAsync(backend, key).ConfigureAwait(false);
        }

        if (differences.Count > 0)
        {
            throw new BitfieldServerException(
                string.Join(
                    '\n',
                    [
                        "This server did not behave as Redis 7.0 does, so it is not safe for bitfield data.",
                        .. differences,
                    ]
                )
            );
        }
    }

    /// <summary>It never throws, so that a failure to clean up does not hide a finding.</summary>
    public static async Task CleanUpAsync(StoreBackend backend, StoreKey key)
    {
        Task cleaning = backend.SendAsync(new DeleteKey(key), CancellationToken.None).AsTask();
        await cleaning.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static bool IsTooOld(BitfieldServerException error) =>
        error.InnerException?.Message is { } reply
        && (
            reply.StartsWith("ERR syntax error", StringComparison.Ordinal)
            || reply.StartsWith("ERR unknown command", StringComparison.Ordinal)
        );

    // A server may choose another type only for a key that a bit write creates.
    private static async Task ProbeNewKeyAsync(StoreBackend backend, StoreKey key, CancellationToken cancellationToken)
    {
        await backend.SendAsync(new DeleteKey(key), cancellationToken).ConfigureAwait(false);
        await backend.ExecuteAsync(key, Operation.SetBit(0, true), cancellationToken).ConfigureAwait(false);
        await backend
            .SendAsync(new ExpireKey(key, ScratchLife, OnlyString: false), cancellationToken)
            .ConfigureAwait(false);
        await backend.ReadAsync(key, range: null, cancellationToken).ConfigureAwait(false);
    }

    // The first three replies are those of the set-up.
    private static string Show(long?[] replies, byte[]? bytes) =>
        $"[{string.Join(", ", replies.Skip(3).Select(reply => (object?)reply ?? "nil"))}] and the bytes {Convert.ToHexString(bytes ?? [])}";
}
