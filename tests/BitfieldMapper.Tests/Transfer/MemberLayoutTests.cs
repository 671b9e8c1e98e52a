namespace BitfieldMapper.Tests;

/// <summary>What the start-up check makes of scales, nulls, index names and groups.</summary>
public class MemberLayoutTests
{
    private const string Gems = """ "length": 4, "indexNames": { "Gold": 0, "Gems": 1 } """;

    [Theory]
    [InlineData(""" "scale": 2 """, """ "scale": 3 """, "changed from a number with Scale 2 to a number with Scale 3")]
    [InlineData(""" "scale": 2 """, """ "max": 9 """, "changed from a number with Scale 2 to a plain number")]
    [InlineData(""" "max": 9 """, """ "nullable": true """, "changed from a plain number to a plain number or null")]
    [InlineData(""" "nullable": true, "scale": 1 """, """ "scale": 1 """, "Scale 1 or null to a number with Scale 1")]
    [InlineData(
        Gems,
        """ "length": 4, "indexNames": { "Gold": 0, "Dust": 1, "Gems": 2 } """,
        "renumbered the index Gems from 1 to 2"
    )]
    [InlineData(""" "groupBits": 48 """, """ "groupBits": 64 """, "group that changed its size from 48 to 64 bits")]
    public async Task A_change_that_would_misread_is_refused_at_start_up(string before, string after, string message)
    {
        var store = new InMemoryBitfieldStore();
        await store.EnsureLayoutAsync(LayoutWith(before));

        var error = await Assert.ThrowsAsync<BitfieldLayoutException>(() => store.EnsureLayoutAsync(LayoutWith(after)));

        Assert.Contains(message, error.Message);
    }

    [Theory]
    [InlineData(Gems, """ "length": 4, "indexNames": { "Gold": 0, "Gems": 1, "Dust": 2 } """)]
    [InlineData(Gems, """ "length": 6, "indexNames": { "Gold": 0, "Crystals": 1 } """)]
    [InlineData(""" "length": 4 """, Gems)]
    [InlineData(""" "scale": 2, "max": 500 """, """ "scale": 2, "initial": 150 """)]
    public async Task Both_builds_start_in_turn_after_a_safe_change(string before, string after)
    {
        var store = new InMemoryBitfieldStore();
        foreach (var build in new[] { before, after, before, after })
        {
            await store.EnsureLayoutAsync(LayoutWith(build));
        }

        Assert.Contains(Layouts.Compare(LayoutWith(before), LayoutWith(after)), change => !change.IsBreaking);
    }

    [Fact]
    public async Task An_index_name_is_remembered_through_a_build_that_lacks_it()
    {
        var store = new InMemoryBitfieldStore();
        await store.EnsureLayoutAsync(LayoutWith(Gems));
        await store.EnsureLayoutAsync(LayoutWith(""" "length": 5 """));

        await Assert.ThrowsAsync<BitfieldLayoutException>(() =>
            store.EnsureLayoutAsync(LayoutWith(""" "length": 5, "indexNames": { "Gems": 0 } """))
        );
    }

    [Fact]
    public void Rules_are_told_in_the_member_s_own_units() =>
        Assert.EndsWith(
            "changed its rules from Max 4.99, Scale 2 to Initial 0.00, Scale 2.",
            Assert
                .Single(
                    Layouts.Compare(
                        LayoutWith(""" "scale": 2, "nullable": true, "max": 500 """),
                        LayoutWith(""" "scale": 2, "nullable": true, "initial": 1 """)
                    )
                )
                .Message
        );

    [Theory]
    [InlineData(""" "scale": 2 """)]
    [InlineData(""" "nullable": true """)]
    [InlineData(""" "groupBits": 48 """)]
    [InlineData(Gems)]
    public void Released_builds_are_kept_from_what_they_would_misread(string settings)
    {
        var json = RecordedRules.Without(LayoutWith(settings)).ToJson();

        Assert.Contains("\"formatVersion\": 4,", json);
        Assert.Throws<FormatException>(() =>
            Layouts.FromJson(json.Replace("\"formatVersion\": 4", "\"formatVersion\": 3"))
        );
    }

    [Theory]
    [InlineData(""" "scale": 19 """, "0 to 18 decimal places")]
    [InlineData(""" "scale": -1, "max": 9999999 """, "0 to 18 decimal places")]
    [InlineData(""" "indexNames": { "A": 0 } """, "is no array")]
    [InlineData(
        """ "nullable": true, "move": { "deploy": 1, "fromType": "u1", "fromOffset": 99 } """,
        "needs two bits"
    )]
    public void A_layout_file_with_impossible_settings_is_refused(string settings, string message) =>
        Assert.Contains(message, Assert.Throws<FormatException>(() => LayoutWith(settings)).Message);

    private static RecordLayout LayoutWith(string settings) =>
        Layouts.FromJson(
            $$"""
            {
              "formatVersion": 4, "name": "Cup", "keyTemplate": "cup:{id}", "size": 16,
              "fields": [{ "name": "A", "type": "u16", "offset": 0, "overflow": "fail", "kind": "number", {{settings}} }]
            }
            """
        );
}
