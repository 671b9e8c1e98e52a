using System.Runtime.InteropServices;

namespace BitfieldMapper;

internal enum StepKind : byte
{
    Set,
    Increment,
    Require,
}

/// <summary>One thing that a user asks of a record, as it was asked.</summary>
/// <param name="Kind">What to do.</param>
/// <param name="Field">The field to do it to.</param>
/// <param name="Index">The element of an array, or 0.</param>
/// <param name="Value">The bits to set, the amount to add, or the least value to require.</param>
/// <param name="Max">The greatest value to require.</param>
/// <param name="Overflow">The policy of an increment.</param>
[StructLayout(LayoutKind.Auto)]
internal readonly record struct Step(
    StepKind Kind,
    FieldLayout Field,
    int Index,
    long Value,
    long Max = 0,
    Overflow Overflow = Overflow.Wrap
);
