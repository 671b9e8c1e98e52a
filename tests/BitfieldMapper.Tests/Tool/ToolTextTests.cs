namespace BitfieldMapper.Tests;

/// <summary>Users' text is printed as it is, though it may look like an emoji's code or like markup.</summary>
public class ToolTextTests
{
    [Theory]
    [InlineData("refund:ticket:81")]
    [InlineData("[red]:key:[/]]")]
    public async Task Notes_and_ids_stay_text(string text)
    {
        await using var tool = await ToolSession.StartAsync(GemPurseCodec.Layout);
        await tool.OutputAsync("update GemPurse", text, "Gems=5", "--create", "--note", text);

        Assert.Contains(text, await tool.OutputAsync("history GemPurse", text));
        Assert.Contains(text, await tool.OutputAsync("list GemPurse"));
        Assert.Contains(text, await tool.OutputAsync("top GemPurse Gems"));
        Assert.Contains(text, await tool.ErrorAsync("update GemPurse 1", $"Gems={text}"));
    }

    [Fact]
    public async Task Key_templates_and_prefixes_stay_text()
    {
        const string template = "shop:ticket:{id}";
        var layout = GemPurseCodec.Layout;
        var other = new RecordLayout(layout.Name, template, layout.Size, null, [.. layout.Fields]);
        await using var tool = await ToolSession.StartAsync();
        await tool.Store.WithKeyPrefix("eu:key:").EnsureLayoutAsync(other);
        var before = tool.Folder.Write("before.json", layout.ToJson());
        var after = tool.Folder.Write("after.json", other.ToJson());

        Assert.Contains(template, (await tool.RunAsync(1, "diff", before, after)).Output);
        Assert.Matches(@"eu:key: +shop:ticket:\{id\}", await tool.OutputAsync("layouts"));
    }
}
