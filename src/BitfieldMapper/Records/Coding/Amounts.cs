using System.Diagnostics;

namespace BitfieldMapper;

/// <summary>Turns what a user adds to a field into what Redis adds.</summary>
internal static class Amounts
{
    public static long Milliseconds(TimeSpan time) => time.Ticks / TimeSpan.TicksPerMillisecond;

    // The JIT keeps only the case of the type that it compiles for.
    public static long ToNumber<TAmount>(TAmount amount, string record, FieldLayout field)
        where TAmount : struct =>
        amount switch
        {
            long whole => whole,
            TimeSpan time => Milliseconds(time),
            decimal exact => Narrow(Scaling.Exact(exact, record, field), record, field),
            double fraction => Narrow(Scaling.Nearest(fraction, record, field), record, field),
            float fraction => Narrow(Scaling.Nearest(fraction, record, field), record, field),
            _ => throw new UnreachableException($"{typeof(TAmount)} is no amount."),
        };

    private static long Narrow(Int128 amount, string record, FieldLayout field) =>
        BitfieldType.Word.Holds(amount)
            ? (long)amount
            : throw new ArgumentOutOfRangeException(
                nameof(amount),
                $"{record}.{field.Name} changes by at most {DecimalText.Spell(long.MaxValue, field.Rules.Scale)} at a time."
            );
}
