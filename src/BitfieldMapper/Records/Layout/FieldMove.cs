using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>For generated code: the place that a field is leaving, and the move's stage.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class FieldMove
{
    /// <summary>For generated code.</summary>
    /// <param name="type">The old type.</param>
    /// <param name="offset">The old place's first bit.</param>
    /// <param name="length">The old length of an array.</param>
    /// <param name="hasStarted">False for <c>MovingTo</c>, and true for <c>MovedFrom</c>.</param>
    public FieldMove(BitfieldType type, BitfieldOffset offset, int? length, bool hasStarted)
    {
        type.ThrowIfDefault(nameof(type));
        ArgumentOutOfRangeException.ThrowIfLessThan(length ?? 1, 1, nameof(length));
        Type = type;
        Offset = offset.Resolve(type);
        Length = length;
        HasStarted = hasStarted;
    }

    internal BitfieldType Type { get; }

    internal long Offset { get; }

    internal int? Length { get; }

    internal int Count => Length ?? 1;

    /// <summary>Whether writes move values, as they do from deploy 2 on.</summary>
    internal bool HasStarted { get; }

    /// <summary>
    /// How often deploys 1 and 2 have taken turns to start, since deploy 2 first did. A finish
    /// counts only if this stays the same while it runs. Only a recorded layout has it.
    /// </summary>
    internal long? Turns { get; init; }

    /// <summary>Whether the move has started, but the last build to start was deploy 1.</summary>
    internal bool IsRolledBack => Turns % 2 == 1;

    internal long OffsetOf(int index) => Offset + ((long)index * Type.Width);
}
