using System.Text;
using Microsoft.Extensions.Configuration;

namespace BitfieldMapper.Tests.Docs.Manual;

// begin-snippet: rules-settings
public class Tuning
{
    public required RefillRate Vip { get; set; }

    public required ResetSchedule Local { get; set; }
}

// end-snippet

/// <summary>What docs/run-time-rules.md says of configuration.</summary>
public class RuleSettingsExamples
{
    private static readonly RefillRate Vip = new(50, TimeSpan.FromMinutes(3));

    [Fact]
    public void Rules_bind_from_the_settings_in_the_manual()
    {
        var manual = File.ReadAllText(Checkout.PathOf("docs/run-time-rules.md"));
        var configuration = Read(manual.Split("```json")[1].Split("```")[0]);

        // begin-snippet: rules-binding
        var tuning = configuration.Get<Tuning>(binder => binder.ErrorOnUnknownConfiguration = true);
        // end-snippet

        Assert.Equal(Vip, tuning!.Vip);
        Assert.Equal(new(ResetPeriod.Week, "Asia/Tokyo", 4, DayOfWeek.Thursday), tuning.Local);
    }

    [Fact]
    public void The_binder_has_the_traps_that_the_manual_names()
    {
        var slow = Read("""{ "Vip": { "Max": 1, "Every": "24:00:00" } }""");
        var refused = Read("""{ "Vip": { "Max": 0, "Every": "00:03:00" } }""");
        var withDefault = new Tuning { Vip = Vip, Local = new(ResetPeriod.Day) };

        slow.Bind(withDefault);
        var error = Assert.ThrowsAny<Exception>(() =>
            refused.Get<Dictionary<string, RefillRate>>(binder => binder.ErrorOnUnknownConfiguration = true)
        );

        Assert.Equal(Vip, withDefault.Vip);
        Assert.Equal(TimeSpan.FromDays(24), slow.Get<Tuning>()!.Vip.Every);
        Assert.Empty(refused.Get<Dictionary<string, RefillRate>>()!);
        Assert.Contains("1 or more, not 0", error.GetBaseException().Message);
    }

    private static IConfigurationRoot Read(string json) =>
        new ConfigurationBuilder().AddJsonStream(new MemoryStream(Encoding.UTF8.GetBytes(json))).Build();
}
