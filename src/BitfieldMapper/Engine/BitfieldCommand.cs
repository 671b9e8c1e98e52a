using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>
/// The subcommands of one BITFIELD, without the key. Each method appends to this command and
/// returns it. It keeps every quirk of the server; records are the safe level.
/// </summary>
public sealed class BitfieldCommand
{
    private readonly List<Operation> _operations;

    /// <summary>Starts an empty command.</summary>
    public BitfieldCommand() => _operations = [];

    internal BitfieldCommand(IEnumerable<Operation> operations) => _operations = [.. operations];

    /// <summary>The number of subcommands, which is the number of replies.</summary>
    public int Count => _operations.Count;

    /// <summary>Whether the command only reads, and so goes out as BITFIELD_RO.</summary>
    public bool IsReadOnly => Operation.WrittenLength(Operations) == 0;

    internal ReadOnlySpan<Operation> Operations => CollectionsMarshal.AsSpan(_operations);

    /// <summary>
    /// Reads what follows the key in a BITFIELD, such as <c>"OVERFLOW FAIL INCRBY u32 #0 -5 GET u4 0"</c>.
    /// </summary>
    /// <exception cref="FormatException">Redis would reject the text. The message names the token.</exception>
    public static BitfieldCommand Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        return new(CommandText.Parse(text));
    }

    /// <summary>Appends GET. A read never creates or grows the key.</summary>
    public BitfieldCommand Get(BitfieldType type, BitfieldOffset offset) =>
        Append(OperationKind.Get, type, offset, 0, Overflow.Wrap);

    /// <summary>
    /// Appends SET, which replies with the old value, or with null where <see cref="Overflow.Fail"/> refuses it.
    /// </summary>
    /// <remarks>
    /// As on the server, <see cref="Overflow.Saturate"/> turns a negative value into an unsigned field's maximum.
    /// </remarks>
    public BitfieldCommand Set(
        BitfieldType type,
        BitfieldOffset offset,
        long value,
        Overflow overflow = Overflow.Wrap
    ) => Append(OperationKind.Set, type, offset, value, overflow);

    /// <summary>
    /// Appends INCRBY, which replies with the new value, or with null where <see cref="Overflow.Fail"/> refuses it.
    /// </summary>
    /// <remarks>A refusal skips this subcommand alone, and still creates and grows the key.</remarks>
    public BitfieldCommand Increment(
        BitfieldType type,
        BitfieldOffset offset,
        long by,
        Overflow overflow = Overflow.Wrap
    ) => Append(OperationKind.Increment, type, offset, by, overflow);

    /// <summary>The subcommands as Redis reads them, with OVERFLOW only where the policy changes.</summary>
    public override string ToString() => CommandText.Format(Operations);

    private BitfieldCommand Append(
        OperationKind kind,
        BitfieldType type,
        BitfieldOffset offset,
        long value,
        Overflow overflow
    )
    {
        type.ThrowIfDefault(nameof(type));
        _operations.Add(new(kind, type, offset.Resolve(type), value, Operation.Checked(overflow), offset.IsIndexed));
        return this;
    }
}
