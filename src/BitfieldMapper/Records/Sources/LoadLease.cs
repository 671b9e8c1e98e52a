using System.Security.Cryptography;

namespace BitfieldMapper;

/// <summary>
/// The right to install one record, which is taken before its row is read. Any later load or delete ends it, so a
/// slow load cannot put an old value back. docs/storage-format.md specifies its key and bytes.
/// </summary>
internal sealed class LoadLease
{
    public static readonly TimeSpan Life = TimeSpan.FromMinutes(2);

    private const int Length = 17;
    private const int MaxTakeovers = 4;
    private static readonly TimeSpan FirstPatience = TimeSpan.FromSeconds(2);

    private readonly StoreKey _record;
    private readonly StoreKey _key;
    private readonly byte[]? _overdue;
    private readonly byte[] _value = RandomNumberGenerator.GetBytes(Length);

    /// <param name="record">The record's key.</param>
    /// <param name="key">The lease's own.</param>
    /// <param name="overdue">Another's lease to take over; null to take only a free one.</param>
    public LoadLease(StoreKey record, StoreKey key, byte[]? overdue)
    {
        (_record, _key, _overdue) = (record, key, overdue);
        _value[0] = (byte)(overdue is null ? 0 : Math.Min(overdue[0] + 1, MaxTakeovers));
    }

    private Target End =>
        new(
            _key,
            0,
            new()
            {
                Length = Length,
                Expected = _value,
                Deletes = true,
            }
        );

    /// <summary>No call can have the empty token, so the key of its receipt is free.</summary>
    public static ValueTask<StoreKey> KeyBesideAsync(
        StoreBackend backend,
        StoreKey record,
        CancellationToken cancellationToken
    ) => backend.Primary.SendQuietlyAsync(new FindReceiptKey(record, Start: 0, Token: ""), cancellationToken);

    /// <summary>
    /// How long to wait for another's lease, whose process may be dead. It doubles with each takeover, so that the
    /// loads of a slow database get to finish.
    /// </summary>
    public static TimeSpan PatienceWith(byte[] lease) => FirstPatience * (1 << Math.Min((int)lease[0], MaxTakeovers));

    /// <summary>Applies only while the record is missing. Otherwise its row could be behind it. It finds the lease that there is.</summary>
    public Plan Take()
    {
        var take = new Change
        {
            Length = Length,
            Expected = _overdue ?? new byte[Length],
            Bytes = _value,
            Expiry = Expiry.After(Life),
        };
        return new([new(_record, 0, new() { Requires = Presence.Missing }), new(_key, 0, take)]);
    }

    public Plan Install(byte[] bytes, Expiry expiry) => new([new(_record, 0, CommonPlans.Create(bytes, expiry)), End]);

    public Plan Release() => new([End]);
}
