using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace BitfieldMapper;

/// <summary>
/// Writes a <see cref="RecordId"/> as a JSON string, and reads it from a string or an integer. It
/// needs no registration, and is public so that a <see cref="JsonSerializerContext"/> can make it.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class RecordIdJsonConverter : JsonConverter<RecordId>
{
    /// <inheritdoc/>
    public override RecordId Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.TokenType switch
        {
            JsonTokenType.String => (RecordId)reader.GetString()!,
            JsonTokenType.Number when reader.TryGetInt64(out var number) => (RecordId)number,
            JsonTokenType.Number when reader.TryGetUInt64(out var number) => (RecordId)number,
            JsonTokenType.Null => default,

            // Release 1.0 wrote every id as {}, and read that as the default.
            JsonTokenType.StartObject when reader.Read() && reader.TokenType == JsonTokenType.EndObject => default,
            _ => throw new JsonException("An id in JSON is a string or a 64-bit integer."),
        };

    /// <inheritdoc/>
    public override void Write(Utf8JsonWriter writer, RecordId value, JsonSerializerOptions options)
    {
        ArgumentNullException.ThrowIfNull(writer);
        if (value == default)
        {
            writer.WriteNullValue();
            return;
        }

        writer.WriteStringValue(TextOf(value));
    }

    /// <inheritdoc/>
    public override RecordId ReadAsPropertyName(
        ref Utf8JsonReader reader,
        Type typeToConvert,
        JsonSerializerOptions options
    ) => reader.GetString()!;

    /// <inheritdoc/>
    public override void WriteAsPropertyName(Utf8JsonWriter writer, RecordId value, JsonSerializerOptions options)
    {
        ArgumentNullException.ThrowIfNull(writer);
        if (value == default)
        {
            throw new JsonException("The default RecordId has no text, so it cannot be a key.");
        }

        // No naming policy applies: "Ann" and "ann" are different records.
        writer.WritePropertyName(TextOf(value));
    }

    // The writer would replace an unpaired surrogate, which makes it another id.
    private static string TextOf(RecordId id)
    {
        var text = id.ToString();
        return UserText.IsWellFormed(text)
            ? text
            : throw new JsonException($"{UserText.Quote(text)} is not an id: {RecordId.Rule}.");
    }
}
