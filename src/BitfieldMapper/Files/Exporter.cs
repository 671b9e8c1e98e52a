using System.Buffers;
using System.Text.Json;

namespace BitfieldMapper;

/// <summary>Records as JSON Lines or CSV, worked out from the layout alone.</summary>
internal static class Exporter
{
    public static async Task<long> RunAsync(
        RecordTable table,
        Stream destination,
        TransferFormat format,
        Action<string>? unreadableKey,
        IProgress<long>? progress,
        CancellationToken cancellationToken
    )
    {
        const int flushAt = 64 * 1024;
        table.RequireAllRecords("An export");
        var buffer = new ArrayBufferWriter<byte>();
        var count = 0L;
        using var json = new Utf8JsonWriter(buffer);
        var csv = format == TransferFormat.Csv ? new CsvFormatter(table, buffer) : null;
        csv?.WriteHeader();
        var scan = new RecordScan(table, withExpiry: true) { Unreadable = unreadableKey };
        await foreach (var group in scan.RunAsync(cancellationToken).ConfigureAwait(false))
        {
            foreach (var record in group)
            {
                if (csv is null)
                {
                    Write(json, table.Layout, record);
                    json.Flush();
                    json.Reset();
                    buffer.Write("\n"u8);
                }
                else
                {
                    csv.Write(record);
                }

                if (buffer.WrittenCount >= flushAt)
                {
                    await destination.WriteAsync(buffer.WrittenMemory, cancellationToken).ConfigureAwait(false);
                    buffer.ResetWrittenCount();
                }
            }

            count += group.Length;
            progress?.Report(count);
        }

        await destination.WriteAsync(buffer.WrittenMemory, cancellationToken).ConfigureAwait(false);
        await destination.FlushAsync(cancellationToken).ConfigureAwait(false);
        return count;
    }

    public static void Write(Utf8JsonWriter json, RecordLayout layout, in StoredRecord record)
    {
        json.WriteStartObject();
        json.WriteString("id"u8, record.Id.ToString());
        json.WriteStartObject("fields"u8);
        foreach (var field in layout.Fields)
        {
            json.WritePropertyName(field.Name);
            WriteField(json, field, record.Bytes.Span);
        }

        json.WriteEndObject();
        if (record.ExpiresAt is { } expiresAt)
        {
            json.WriteString(
                "expiresAt"u8,
                expiresAt.UtcDateTime.AddTicks(-(expiresAt.UtcTicks % TimeSpan.TicksPerMillisecond))
            );
        }

        json.WriteEndObject();
    }

    public static void WriteField(Utf8JsonWriter json, FieldLayout field, ReadOnlySpan<byte> record)
    {
        if (field.Length is null)
        {
            WriteValue(json, field, field.Read(record, 0));
            return;
        }

        json.WriteStartArray();
        for (var index = 0; index < field.Count; index++)
        {
            WriteValue(json, field, field.Read(record, index));
        }

        json.WriteEndArray();
    }

    public static void WriteValue(Utf8JsonWriter json, FieldLayout field, long bits)
    {
        if (field.IsNull(bits))
        {
            json.WriteNullValue();
        }
        else
        {
            field.Meaning.WriteJson(json, bits);
        }
    }
}
