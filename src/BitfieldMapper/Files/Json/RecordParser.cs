using System.Text.Json;

namespace BitfieldMapper;

/// <summary>Reads one well-formed JSON object as a record of a layout.</summary>
internal sealed class RecordParser(RecordTable table)
{
    private readonly ILookup<string, FieldLayout> _fields = table.Layout.Fields.ToLookup(
        field => field.Name,
        StringComparer.OrdinalIgnoreCase
    );
    private readonly HashSet<FieldLayout> _given = [];

    public StoredRecord Parse(ReadOnlySpan<byte> json, long line)
    {
        var reader = new Utf8JsonReader(json, ObjectSplitter.Options);
        try
        {
            return ReadRecord(ref reader);
        }
        catch (Exception error) when (error is FormatException or ArgumentException)
        {
            throw new BitfieldImportException(
                line + json[..(int)reader.TokenStartIndex].Count((byte)'\n'),
                ErrorText.Of(error),
                error
            );
        }
    }

    private static bool NextProperty(ref Utf8JsonReader reader, out string name)
    {
        reader.Read();
        var found = reader.TokenType == JsonTokenType.PropertyName;
        name = found ? JsonValues.Text(ref reader) : "";
        return found && reader.Read();
    }

    private StoredRecord ReadRecord(ref Utf8JsonReader reader)
    {
        var id = (RecordId?)null;
        var bytes = (byte[]?)null;
        var expiresAt = (DateTimeOffset?)null;
        reader.Read();
        while (NextProperty(ref reader, out var name))
        {
            switch (name.ToUpperInvariant())
            {
                case "ID" when id is null:
                    id = FieldValues.Id(JsonValues.Id(ref reader), table.Layout.Ids);
                    table.Placement.Check(id.Value);
                    break;
                case "FIELDS" when bytes is null:
                    bytes = ReadFields(ref reader);
                    break;
                case "EXPIRESAT" when expiresAt is null:
                    expiresAt = ReadExpiry(ref reader);
                    break;
                default:
                    throw new FormatException(
                        $"{UserText.Quote(name)} is unknown or repeated here. A record has \"id\" and \"fields\", and may have \"expiresAt\"."
                    );
            }
        }

        return new(
            id ?? throw new FormatException("The record has no \"id\"."),
            bytes ?? throw new FormatException("The record has no \"fields\"."),
            expiresAt
        );
    }

    private DateTimeOffset? ReadExpiry(ref Utf8JsonReader reader)
    {
        if (reader.TokenType == JsonTokenType.Null)
        {
            return null;
        }

        if (!table.Placement.GivesOwnKey)
        {
            throw new FormatException(
                $"{table.Layout.Name} is packed, so its records cannot expire. Remove \"expiresAt\"."
            );
        }

        return FieldValues.Time(JsonValues.Text(ref reader), "\"expiresAt\"");
    }

    private byte[] ReadFields(ref Utf8JsonReader reader)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
        {
            throw new FormatException("\"fields\" must be an object with a property for each field.");
        }

        var record = new byte[table.Layout.Size];
        _given.Clear();
        while (NextProperty(ref reader, out var name))
        {
            var field = Find(name);
            if (!_given.Add(field))
            {
                throw new FormatException($"The field {field.Name} is given twice.");
            }

            ReadField(ref reader, field, record);
        }

        return _given.Count == table.Layout.Fields.Count
            ? record
            : throw new FormatException($"The field {table.Layout.Fields.Except(_given).First().Name} is missing.");
    }

    // Another letter case will do, unless two fields differ only in that.
    private FieldLayout Find(string name)
    {
        if (_fields[name].FirstOrDefault(field => field.Name == name) is { } exact)
        {
            return exact;
        }

        if (_fields[name].ToList() is [var only])
        {
            return only;
        }

        var names = string.Join(", ", table.Layout.Fields.Select(field => field.Name));
        throw new FormatException(
            $"{table.Layout.Name} has no field {UserText.Quote(name)}. Its fields are {UserText.Quote(names)}."
        );
    }

    private void ReadField(ref Utf8JsonReader reader, FieldLayout field, Span<byte> record)
    {
        if (field.Length is null)
        {
            field.Write(record, 0, JsonValues.Bits(ref reader, table.Layout.Name, field));
            return;
        }

        var isArray = reader.TokenType == JsonTokenType.StartArray;
        var count = 0;
        while (isArray && reader.Read() && reader.TokenType != JsonTokenType.EndArray && count < field.Count)
        {
            field.Write(record, count++, JsonValues.Bits(ref reader, table.Layout.Name, field));
        }

        if (count < field.Count || reader.TokenType != JsonTokenType.EndArray)
        {
            throw new FormatException(
                $"{table.Layout.Name}.{field.Name} takes an array of exactly {field.Count} elements."
            );
        }
    }
}
