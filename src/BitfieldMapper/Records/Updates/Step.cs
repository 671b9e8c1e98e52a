using System.Runtime.InteropServices;

namespace BitfieldMapper;

internal enum StepKind : byte
{
    Set,
    Increment,
    Require,
    Raise,
    Lower,
    AddFlags,
    RemoveFlags,
    RequireHas,
    RequireLacks,

    /// <summary>Like Require, of a refilling or resetting count as it is now.</summary>
    RequireCount,
    Spend,
    Restore,

    /// <summary>Ends the key at a Unix millisecond. Once that has passed, the step's field refuses.</summary>
    ExpireAt,

    // These are of the record, and have no field.
    RequireExists,
    ExpireAfter,
}

/// <summary>Which of a moving field's places a step works in.</summary>
internal enum Place : byte
{
    /// <summary>That of this build's <see cref="BitsAttribute"/>.</summary>
    Declared,
    Old,
    New,
}

/// <summary>One thing that a user asks of a record, as it was asked.</summary>
/// <param name="Kind">What to do.</param>
/// <param name="Field">The field to do it to.</param>
/// <param name="Index">The element of an array, or 0.</param>
/// <param name="Value">The stored number, amount, flags or milliseconds, or the least value to require.</param>
/// <param name="Max">The greatest value to require.</param>
/// <param name="Overflow">The policy of an increment.</param>
[StructLayout(LayoutKind.Auto)]
internal readonly record struct Step(
    StepKind Kind,
    FieldLayout? Field,
    int Index,
    long Value,
    long Max = 0,
    Overflow Overflow = Overflow.Wrap
)
{
    /// <summary>The values that a guard requires.</summary>
    public ValueRange Range => new(Value, Max);

    public bool DependsOnTime => Field is { IsCount: true };

    public Place Place { get; init; }

    /// <summary>Whether its value has two places.</summary>
    public bool Moves => Field?.Moves(Index) == true;

    public bool IsInOldPlace => Moves && (Place == Place.Declared ? !Field!.Move!.HasStarted : Place == Place.Old);

    public bool IsJournaled => Field is { Rules.IsJournaled: true };
}
