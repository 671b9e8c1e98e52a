using System.Text;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace BitfieldMapper.Tests;

public class SettingsTests
{
    [Fact]
    public void A_null_setting_has_its_default()
    {
        var json = """
            { "BitfieldMapper": { "KeyPrefix": null, "MaxKeyBytes": null, "VerifyServer": null,
                "EnsureLayouts": null, "MaxJournalLag": null, "Database": null, "Coalesce": true } }
            """;
        var configuration = new ConfigurationBuilder()
            .AddCommandLine(["BitfieldMapper:KeyPrefix=earlier:"])
            .AddJsonStream(new MemoryStream(Encoding.UTF8.GetBytes(json)))
            .Build();
        var services = new ServiceCollection().AddSingleton<IConfiguration>(configuration).AddBitfieldMapper().Services;

        using var provider = services.BuildServiceProvider();

        Assert.Equivalent(
            new BitfieldMapperOptions { Coalesce = true },
            provider.GetRequiredService<IOptions<BitfieldMapperOptions>>().Value
        );
    }
}
