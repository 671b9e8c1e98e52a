namespace BitfieldMapper;

/// <summary>
/// Makes a change add a row to the journal for each of some values that it alters. The store
/// compares each value before and after the write, so no kind of write needs rules of its own.
/// </summary>
/// <param name="Journal">The key of the journal's stream on one server.</param>
/// <param name="Subject">The start of each row, which names the record and holds the note.</param>
/// <param name="Values">The journaled values that the change could alter.</param>
internal sealed record Audit(string Journal, byte[] Subject, AuditedValue[] Values);

/// <summary>A journaled field, or an element of one.</summary>
/// <param name="Label">The part of a row that names it.</param>
/// <param name="Places">A read of its bits. A moving value has a second, which counts if the first is zero.</param>
internal sealed record AuditedValue(byte[] Label, params Operation[] Places)
{
    public long In(ReadOnlySpan<byte> range)
    {
        foreach (var place in Places)
        {
            if (BitPacking.Read(range, place.Offset, place.Type) is not 0 and var number)
            {
                return number;
            }
        }

        return 0;
    }
}
