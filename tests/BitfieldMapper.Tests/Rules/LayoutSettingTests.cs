using System.Text.Json.Nodes;

namespace BitfieldMapper.Tests;

/// <summary>Each setting is stored, described, and known to be safe or breaking.</summary>
public class LayoutSettingTests
{
    private const string Packed = """{ "recordsPerKey": 8 }""";
    private const string Expiring = """{ "expiresAfterSeconds": 60 }""";
    private const string Sourced = """
        { "fields": [
          { "name": "Fill", "type": "u8", "offset": 0, "overflow": "fail", "kind": "number" },
          { "name": "Revision", "type": "u63", "offset": 8, "overflow": "fail", "kind": "number", "revision": true }] }
        """;
    private const string Refilling = """{ "kind": "refilling", "max": 5, "refillMilliseconds": 1 }""";
    private const string Resetting = """{ "kind": "resetting", "resetPeriod": "day" }""";
    private const string Weekly = """{ "kind": "resetting", "resetPeriod": "week" }""";

    private static readonly Dictionary<string, Edit> RecordEdits = new()
    {
        ["Name"] = new("name", "Mug", IsBreaking: false),
        ["KeyTemplate"] = new("keyTemplate", "mug:{id}", IsBreaking: true),
        ["Size"] = new("size", 32, IsBreaking: true, Packed),
        ["RecordsPerKey"] = new("recordsPerKey", 16, IsBreaking: true, Packed),
        ["ExpiresAfterSeconds"] = new("expiresAfterSeconds", 60, IsBreaking: false),
        ["SlidingExpiry"] = new("slidingExpiry", true, IsBreaking: false, Expiring),
        ["UnloadAfterSeconds"] = new("unloadAfterSeconds", 60, IsBreaking: false, Sourced),
        ["IdType"] = new("idType", "long", IsBreaking: false),
        ["MaxId"] = new("maxId", 99, IsBreaking: false),
    };

    private static readonly Dictionary<string, Edit> FieldEdits = new()
    {
        ["Name"] = new("name", "Level", IsBreaking: false),
        ["Type"] = new("type", "u40", IsBreaking: true),
        ["Offset"] = new("offset", 8, IsBreaking: true),
        ["Overflow"] = new("overflow", "saturate", IsBreaking: false),
        ["Kind"] = new("kind", "date", IsBreaking: true),
        ["Length"] = new("length", 2, IsBreaking: true),
        ["Converter"] = new("converter", "B", IsBreaking: true, """{ "kind": "converted", "converter": "A" }"""),
        ["EnumValues"] = new(
            "enumValues",
            new JsonObject { ["A"] = 2 },
            IsBreaking: true,
            """{ "kind": "enum", "enumValues": { "A": 1 } }"""
        ),
        ["Move"] = new(
            "move",
            new JsonObject
            {
                ["deploy"] = 1,
                ["fromType"] = "u8",
                ["fromOffset"] = 64,
            },
            IsBreaking: true
        ),
        ["Min"] = new("min", 0, IsBreaking: false),
        ["Max"] = new("max", 9, IsBreaking: false),
        ["Initial"] = new("initial", 5, IsBreaking: false),
        ["IsNullable"] = new("nullable", true, IsBreaking: false, """{ "kind": "date" }"""),
        ["Scale"] = new("scale", 2, IsBreaking: true),
        ["IndexNames"] = new(
            "indexNames",
            new JsonObject { ["A"] = 1 },
            IsBreaking: true,
            """{ "length": 2, "indexNames": { "A": 0 } }"""
        ),
        ["GroupBits"] = new("groupBits", 64, IsBreaking: true, """{ "groupBits": 48 }"""),
        ["RefillMilliseconds"] = new("refillMilliseconds", 2, IsBreaking: false, Refilling),
        ["ResetPeriod"] = new("resetPeriod", "week", IsBreaking: false, Resetting),
        ["TimeZone"] = new("timeZone", "Asia/Tokyo", IsBreaking: false, Resetting),
        ["AtHour"] = new("atHour", 4, IsBreaking: false, Resetting),
        ["FirstDay"] = new("firstDay", "sunday", IsBreaking: false, Weekly),
        ["IsJournaled"] = new("journaled", true, IsBreaking: false, Refilling),
        ["IsRevision"] = new("revision", true, IsBreaking: true, """{ "type": "u63" }"""),
    };

    public static TheoryData<string> RecordSettings => SettingsOf(typeof(RecordLayout), typeof(RecordRules));

    public static TheoryData<string> FieldSettings => SettingsOf(typeof(FieldLayout), typeof(FieldRules));

    [Theory]
    [MemberData(nameof(RecordSettings))]
    public void The_check_sees_a_changed_setting_of_a_record(string setting) =>
        Check(Assert.Contains(setting, RecordEdits), layout => layout);

    [Theory]
    [MemberData(nameof(FieldSettings))]
    public void The_check_sees_a_changed_setting_of_a_field(string setting) =>
        Check(Assert.Contains(setting, FieldEdits), layout => layout["fields"]![0]!);

    private static TheoryData<string> SettingsOf(params Type[] types) =>
        [
            .. types
                .SelectMany(type => type.GetProperties())
                .Select(property => property.Name)
                .Except(["Fields", "Rules"]),
        ];

    private static void Check(Edit edit, Func<JsonNode, JsonNode> findOwner)
    {
        var document = JsonNode.Parse(
            """
            {
              "formatVersion": 4, "name": "Cup", "keyTemplate": "cup:{id}", "size": 16,
              "fields": [{ "name": "Fill", "type": "u48", "offset": 0, "overflow": "fail", "kind": "number" },
                { "name": "Lid", "type": "u1", "offset": 127, "overflow": "fail", "kind": "boolean" }]
            }
            """
        )!;
        var owner = findOwner(document);
        foreach (var (name, value) in JsonNode.Parse(edit.Needs)!.AsObject())
        {
            owner[name] = value!.DeepClone();
        }

        if (document["recordsPerKey"] is not null)
        {
            document["keyTemplate"] = "cup:{page}";
        }

        var before = Layouts.FromJson(document.ToJsonString());
        owner[edit.Property] = edit.Value.DeepClone();
        var after = Layouts.FromJson(document.ToJsonString());

        var change = Assert.Single(Layouts.Compare(before, after));
        Assert.Equal(edit.IsBreaking, change.IsBreaking);
        Assert.DoesNotMatch(@"from (.*) to \1\.$", change.Message);

        // As a store records them: apart, and through JSON.
        var bare = Layouts.FromJson(RecordedRules.Without(after).ToJson());
        var atStartUp = Layouts.Compare(RecordedRules.Without(before), bare);
        Assert.Equal(edit.IsBreaking, atStartUp.Any(found => found.IsBreaking));
        Assert.Empty(Layouts.Compare(after, RecordedRules.Join(bare, Layouts.FromJson(after.ToJson()))));
    }

    /// <summary>A new value for a JSON property, and the other properties that it needs.</summary>
    private sealed record Edit(string Property, JsonNode Value, bool IsBreaking, string Needs = "{}");
}
