namespace BitfieldMapper;

/// <summary>One change of one value, as the journal stores it.</summary>
/// <remarks>
/// A row is written in three pieces, because only the store knows its numbers: the subject, the
/// label, and the numbers before and after.
/// </remarks>
internal readonly record struct JournalRow(
    string Record,
    string KeyPattern,
    string Id,
    string? Note,
    string Field,
    int? Index,
    long Before,
    long After
)
{
    private const int Items = 8;

    [ThreadStatic]
    private static MessagePackWriter? _writer;

    private static MessagePackWriter Writer => _writer ??= new();

    public static byte[] Subject(string record, string keyPattern, string id, string? note)
    {
        var writer = Writer;
        writer.StartList(Items);
        writer.Write(record);
        writer.Write(keyPattern);
        writer.Write(id);
        if (note is null)
        {
            writer.WriteNil();
        }
        else
        {
            writer.Write(note);
        }

        return writer.Drain();
    }

    public static byte[] Label(string field, int? index)
    {
        var writer = Writer;
        writer.Write(field);
        if (index is null)
        {
            writer.WriteNil();
        }
        else
        {
            writer.WriteInteger(index.Value);
        }

        return writer.Drain();
    }

    /// <summary>Bytes that each row of one record has.</summary>
    public static byte[] MarkOf(string keyPattern, string id)
    {
        var writer = Writer;
        writer.Write(keyPattern);
        writer.Write(id);
        return writer.Drain();
    }

    /// <summary>The next row. It shares the texts that it has in common with the last.</summary>
    /// <exception cref="FormatException">The bytes are no row.</exception>
    public static JournalRow Read(ref MessagePackReader reader, in JournalRow last)
    {
        if (reader.ReadListLength() != Items)
        {
            throw new FormatException($"A row does not have {Items} items.");
        }

        return new(
            Record: reader.ReadText(last.Record),
            KeyPattern: reader.ReadText(last.KeyPattern),
            Id: reader.ReadText(last.Id),
            Note: reader.TryReadNil() ? null : reader.ReadText(last.Note),
            Field: reader.ReadText(last.Field),
            Index: reader.TryReadNil() ? null : (int)reader.ReadInteger(),
            Before: reader.ReadInteger(),
            After: reader.ReadInteger()
        );
    }
}
