namespace BitfieldMapper;

/// <summary>What a write does when its result does not fit the field.</summary>
public enum Overflow
{
    /// <summary>Keep the low bits, as integer arithmetic does. This is Redis's default.</summary>
    Wrap,

    /// <summary>Stop at the field's minimum or maximum.</summary>
    Saturate,

    /// <summary>Refuse the write and keep the old value. Use this for anything like money.</summary>
    Fail,
}
