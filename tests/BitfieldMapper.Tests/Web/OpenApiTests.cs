using System.Text.Json.Nodes;
using GameApi;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace BitfieldMapper.Tests;

/// <summary>The transformer that docs/web.md shows.</summary>
public class OpenApiTests
{
    private const string Text = """{"type":"string"}""";
    private const string Id = """{"$ref":"#/components/schemas/RecordId"}""";

    [Theory]
    [InlineData("leader", Id)]
    [InlineData("deputy", $$"""{"oneOf":[{"type":"null"},{{Id}}]}""")]
    [InlineData("members", $$"""{"type":"array","items":{{Text}}}""")]
    [InlineData("seats", """{"type":"array","items":{"type":["null","string"]}}""")]
    [InlineData("roles", $$"""{"type":"object","additionalProperties":{{Text}}}""")]
    [InlineData("squads", $$$"""{"type":"array","items":{"type":"array","items":{{{Text}}}}}""")]
    [InlineData("flags", """{"type":"array","items":{"type":"boolean"}}""")]
    public async Task An_id_in_a_response_is_a_string(string property, string schema)
    {
        var schemas = (await ServeAsync(withTransformer: true))["components"]!["schemas"]!;

        Assert.Equal(schema, schemas["Guild"]!["properties"]![property]!.ToJsonString());
        Assert.Equal(Text, schemas["RecordId"]!.ToJsonString());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_id_in_a_route_or_a_query_is_a_string(bool withTransformer)
    {
        var route = (await ServeAsync(withTransformer))["paths"]!["/guilds/{id}"]!["get"]!;

        Assert.Equal(
            [$"path {Text}", $"query {Text}"],
            route["parameters"]!.AsArray().Select(each => $"{each!["in"]} {each["schema"]!.ToJsonString()}")
        );
    }

    [Fact]
    public async Task The_transformer_is_still_needed()
    {
        var schemas = (await ServeAsync(withTransformer: false))["components"]!["schemas"]!;

        Assert.Equal("{}", schemas["RecordId"]!.ToJsonString());
    }

    private static async Task<JsonNode> ServeAsync(bool withTransformer)
    {
        await using var site = await WebSite.StartAsync(
            services =>
            {
                if (!withTransformer)
                {
                    services.AddOpenApi();
                    return;
                }

                // begin-snippet: web-openapi
                services.AddOpenApi(options => options.AddSchemaTransformer<RecordIdSchema>());
                // end-snippet
            },
            app =>
            {
                app.MapOpenApi();
                app.MapGet("/guilds/{id}", (RecordId id, RecordId? deputy) =>
                    new Guild(deputy, id, [], [], [], [], [])
                );
            }
        );
        return JsonNode.Parse(await site.Http.GetStringAsync("/openapi/v1.json"))!;
    }

    // The nullable id comes first, because the first use of a type makes its shared schema.
    public sealed record Guild(
        RecordId? Deputy,
        RecordId Leader,
        List<RecordId> Members,
        RecordId?[] Seats,
        Dictionary<string, RecordId> Roles,
        RecordId[][] Squads,
        bool[] Flags
    );
}
