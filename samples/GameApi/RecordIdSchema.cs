using System.Text.Json.Serialization.Metadata;
using BitfieldMapper;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace GameApi;

/// <summary>Tells OpenAPI that an id is a string, which it cannot learn from a JSON converter.</summary>
// begin-snippet: web-id-schema
internal sealed class RecordIdSchema : IOpenApiSchemaTransformer
{
    public Task TransformAsync(
        OpenApiSchema schema,
        OpenApiSchemaTransformerContext context,
        CancellationToken cancellationToken
    )
    {
        var json = context.JsonTypeInfo;
        if (IsId(json.Type))
        {
            schema.Type ??= JsonSchemaType.String;
        }
        else if (IsId(json.ElementType))
        {
            // A collection of ids comes without a schema for its elements.
            var element = new OpenApiSchema { Type = JsonSchemaType.String };
            if (json.ElementType == typeof(RecordId?))
            {
                element.Type |= JsonSchemaType.Null;
            }

            if (json.Kind == JsonTypeInfoKind.Dictionary)
            {
                schema.AdditionalProperties = element;
            }
            else
            {
                schema.Items = element;
            }
        }

        return Task.CompletedTask;
    }

    private static bool IsId(Type? type) => type == typeof(RecordId) || type == typeof(RecordId?);
}
// end-snippet
