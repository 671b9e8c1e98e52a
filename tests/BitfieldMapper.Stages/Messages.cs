namespace BitfieldMapper.Stages;

public enum Stage
{
    Today,
    Deploy1,
    Deploy2,
    Deploy3,
}

public enum JobKind
{
    /// <summary>Creates each record up to this one.</summary>
    Seed,

    /// <summary>Earns the amount exactly once, or spends it if it is negative.</summary>
    EarnOnce,
    TransferOnce,

    /// <summary>Earns the amount with the field's own call.</summary>
    Increment,

    /// <summary>Takes the amount from the record's bank, so its worth stays the same.</summary>
    Withdraw,

    /// <summary>Withdraws and deposits by turns, for each record up to this one.</summary>
    Batch,

    /// <summary>Puts all the gold in the bank.</summary>
    Modify,
    Finish,

    /// <summary>Answers from the middle of a finish, which then goes no further.</summary>
    FinishPartly,
}

/// <summary>A record that holds gold.</summary>
public readonly record struct Purse(int Realm, bool IsPacked, int Id)
{
    public const int Realms = 3;
    public const int PerPage = 1000;
    public const int Size = 16;

    /// <summary>A realm's keys share a cluster slot, so a transaction can span them.</summary>
    public static string PrefixOf(int realm) => $"{{realm{realm}}}:";

    public static ushort SeedOf(int id) => (ushort)(100 * (1 + (id % 600)));
}

/// <summary>One line of the program's input.</summary>
public sealed record Job(JobKind Kind, Purse Purse, long Amount = 0)
{
    /// <summary>Comes back with the answer, because jobs run at the same time.</summary>
    public int Number { get; init; }

    public Purse Payee { get; init; }

    public string Token { get; init; } = "";
}

/// <summary>What a call did, and the gold that it left in its record.</summary>
public readonly record struct Result(bool Applied, long Gold);

/// <summary>One line of the program's output. Number 0 says that it has started.</summary>
public sealed record Answer(int Number, Result Result = default)
{
    /// <summary>The name of the exception's type, if the call threw.</summary>
    public string? Error { get; init; }

    public string? Detail { get; init; }
}
