namespace BitfieldMapper;

/// <summary>
/// Makes a <see cref="RefillingCount"/> regain one unit at a steady rate, up to its
/// <see cref="BitsAttribute.Max"/>. Its field is a <c>u48</c>.
/// </summary>
[AttributeUsage(AttributeTargets.Parameter | AttributeTargets.Property | AttributeTargets.Field)]
public sealed class RefillsAttribute : Attribute
{
    /// <summary>The time for one unit: a whole number of milliseconds, from 0.001 seconds.</summary>
    public double EverySeconds { get; set; }
}
