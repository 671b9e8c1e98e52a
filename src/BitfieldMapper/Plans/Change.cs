namespace BitfieldMapper;

internal enum Presence
{
    Any,
    Present,
    Missing,

    /// <summary>Like Present, but as a premise.</summary>
    Loaded,
}

/// <summary>
/// What to read, check and write in one range of a key. Offsets count from the range's start, so
/// one change serves any number of records.
/// </summary>
/// <remarks><see cref="Admits"/> and <see cref="WriteTo"/> are its meaning here, and plan.lua on the server.</remarks>
internal sealed record Change
{
    // A script reads this many more bytes in the time of one more command.
    private const int BytesPerRead = 160;

    /// <summary>
    /// How many bytes to read, check and reply with. Zero replies with none, and each check then reads its own.
    /// </summary>
    public int Length { get; init; }

    public Presence Requires { get; init; }

    /// <summary>Only for a change that requires its key to be loaded.</summary>
    public IKeySource? Source { get; init; }

    /// <summary>The bytes that the range must still hold.</summary>
    public byte[]? Expected { get; init; }

    public Check[] Checks { get; init; } = [];

    /// <summary>
    /// How many of the checks, from the first, are premises. A plan whose premise fails is stale:
    /// that is no result, so it stores no receipt, and its sender makes another.
    /// </summary>
    public int PremiseCount { get; init; }

    public ReadOnlySpan<Check> Premises => Checks.AsSpan(0, PremiseCount);

    /// <summary>Only for a range that starts its key, and is as long as the creation or empty.</summary>
    public Creation? Creation { get; init; }

    /// <summary>Written over the start of the range, ahead of the operations.</summary>
    public byte[]? Bytes { get; init; }

    /// <summary>
    /// Makes the bytes the key's whole value, with no expiry. Only together with <see cref="Expected"/>.
    /// </summary>
    public bool ReplacesValue { get; init; }

    public Operation[] Operations { get; init; } = [];

    public Expiry Expiry { get; init; }

    /// <summary>Deletes the key. Only for a change that writes nothing else.</summary>
    public bool Deletes { get; init; }

    /// <summary>Only for a change that writes bits or deletes.</summary>
    public Audit? Audit { get; init; }

    /// <summary>Whether its caller chose which bits it names, such as an array's element.</summary>
    public bool HasVariableOffsets { get; init; }

    public bool WritesBits => Bytes is not null || Operations.Length > 0;

    public bool Writes => WritesBits || Deletes || Expiry != Expiry.Keep;

    public bool CanBeRefused => Checks.Length > 0 || Requires != Presence.Any || Expected is not null;

    /// <summary>Whether an operation can fail. Only a change without checks has any.</summary>
    public bool CanFail => Array.Exists(Operations, operation => operation.CanFail);

    public bool DependsOnPresence => Requires != Presence.Any || Creation is not null;

    /// <summary>Whether it only reads and writes bits, as one BITFIELD can.</summary>
    public bool IsPlain => !CanBeRefused && Creation is null && Expiry == Expiry.Keep && !Deletes && Audit is null;

    /// <summary>How many operations, checks and audited values it has.</summary>
    public int WorkCount => Operations.Length + Checks.Length + (Audit?.Values.Length ?? 0);

    /// <summary>How far from the range's start the writes reach, in bytes.</summary>
    public long WrittenLength => Math.Max(Bytes?.Length ?? 0, Operation.WrittenLength(Operations));

    public bool Admits(bool exists, ReadOnlySpan<byte> found)
    {
        if (exists ? Requires == Presence.Missing : Requires is Presence.Present or Presence.Loaded)
        {
            return false;
        }

        return (Expected is null || found.SequenceEqual(Expected)) && Check.AllPass(Checks, found);
    }

    public Change WithPremises(Check[] premises) =>
        this with
        {
            Checks = [.. premises, .. Checks],
            PremiseCount = premises.Length + PremiseCount,
        };

    /// <summary>For a caller that wants only to know whether it applied. None of its checks may be a premise.</summary>
    public Change WithoutFound() =>
        IsPlain || Length > BytesPerRead * Math.Max(1, Checks.Length) ? this with { Length = 0 } : this;

    public bool IsStale(ReadOnlySpan<byte> found) => !Check.AllPass(Premises, found);

    public void WriteTo(Span<byte> range)
    {
        Bytes.AsSpan().CopyTo(range);
        foreach (ref readonly var operation in Operations.AsSpan())
        {
            operation.Execute(range);
        }
    }

    /// <summary>Every write as an operation on a key in which the range starts at this byte.</summary>
    public void AppendOperations(List<Operation> operations, long start)
    {
        BitPacking.AppendCopy(operations, Bytes, 0, (Bytes?.Length ?? 0) * 8L, start);
        foreach (var operation in Operations)
        {
            operations.Add(operation.MovedBy(start));
        }
    }
}
