using System.Runtime.Serialization;
using System.Xml;
using System.Xml.Serialization;
using MessagePack;
using MessagePack.Resolvers;
using Microsoft.Extensions.Caching.Distributed;
using Microsoft.Extensions.Caching.Hybrid;
using Microsoft.Extensions.Caching.Memory;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

[BitfieldRecord("rover:{id}", Overflow = Overflow.Fail)]
public record Rover(
    [Bits("u48", 0, Max = 30), Refills(EverySeconds = 300)] RefillingCount Stamina,
    [
        Bits("u24", 48, Max = 3),
        Resets(ResetPeriod.Week, TimeZone = "Asia/Tokyo", AtHour = 4, FirstDay = DayOfWeek.Sunday)
    ]
        ResettingCount Quests
);

/// <summary>Records and ids in the caches and serializers that web applications use.</summary>
public class SerializerTests
{
    private static readonly Dictionary<string, RecordId> Ids = new()
    {
        ["integer"] = 7,
        ["negative"] = long.MinValue,
        ["unsigned"] = ulong.MaxValue,
        ["text"] = "Åsa:007",
        ["guid"] = new Guid("0f8fad5b-d9cb-469f-a165-70867728950e"),
        ["default"] = default,
    };

    public static TheoryData<string> IdNames => [.. Ids.Keys];

    [Fact]
    public async Task Counts_keep_their_rules_through_the_second_level_of_a_HybridCache()
    {
        var time = new FakeTimeProvider(new(2026, 3, 4, 12, 0, 0, TimeSpan.Zero));
        var now = time.GetUtcNow();
        var rovers = new RoverRepository((await TestStore.OpenAsync(StoreKind.Redis, time: time)).Store);
        var stored = (await rovers.UpdateAsync(1, new RoverUpdate().SpendStamina(25).IncrementQuests(2))).After;
        var shared = new SecondLevel();
        await using var writer = ProcessWith(shared);
        await using var reader = ProcessWith(shared);

        await writer.GetRequiredService<HybridCache>().SetAsync("rover:1", stored);
        var cached = await reader
            .GetRequiredService<HybridCache>()
            .GetOrCreateAsync<Rover>("rover:1", _ => throw new InvalidOperationException("A miss."));

        var sundayInTokyo = new DateTimeOffset(2026, 3, 8, 4, 0, 0, TimeSpan.FromHours(9));
        Assert.Equal(stored, cached);
        Assert.Equal(new(5, 30, now.AddMinutes(5)), cached.Stamina.Snapshot(now));
        Assert.Equal(17, cached.Stamina.At(now.AddHours(1)));
        Assert.Equal(new(2, 3, sundayInTokyo), cached.Quests.Snapshot(now));
        Assert.Equal(0, cached.Quests.At(sundayInTokyo));
    }

    [Theory, MemberData(nameof(IdNames))]
    public void An_id_passes_through_MessagePack(string name)
    {
        var id = Ids[name];
        var copy = ThroughMessagePack(id);
        var invitation = ThroughMessagePack(new Invitation(id, id, null, [id, 8]));

        Assert.Equal(id, copy);
        Assert.Equal(id.TryGetInt64(out _), copy.TryGetInt64(out _));
        Assert.Equal((id, id, null), (invitation.From, invitation.To, invitation.Via));
        Assert.Equal([id, 8], invitation.Others);
    }

    [Fact]
    public void Counts_pass_through_MessagePack_and_XML()
    {
        var now = new DateTimeOffset(2026, 3, 4, 12, 0, 0, TimeSpan.Zero);
        var spend = new RoverUpdate().SpendStamina(25).IncrementQuests(2);
        var (stamina, quests) = spend.ApplyTo(new(default, default), now).After;

        Assert.Equal(stamina.Snapshot(now), ThroughMessagePack(stamina).Snapshot(now));
        Assert.Equal(quests.Snapshot(now), ThroughMessagePack(quests).Snapshot(now));
        Assert.Equal(stamina.Snapshot(now), ThroughDataContract(stamina).Snapshot(now));
        Assert.Equal(quests.Snapshot(now), ThroughDataContract(quests).Snapshot(now));
        Assert.Equal(stamina, ThroughXml(stamina));
        Assert.Equal(quests, ThroughXml(quests));
    }

    private static T ThroughDataContract<T>(T value)
    {
        var serializer = new DataContractSerializer(typeof(T));
        using var stream = new MemoryStream();
        serializer.WriteObject(stream, value);
        stream.Position = 0;
        return (T)serializer.ReadObject(stream)!;
    }

    private static T ThroughXml<T>(T value)
    {
        var serializer = new XmlSerializer(typeof(T));
        using var text = new StringWriter();
        serializer.Serialize(text, value);
        using var reader = XmlReader.Create(new StringReader(text.ToString()));
        return (T)serializer.Deserialize(reader)!;
    }

    private static T ThroughMessagePack<T>(T value)
    {
        var options = ContractlessStandardResolver.Options;
        var bytes = MessagePackSerializer.Serialize(value, options);
        return MessagePackSerializer.Deserialize<T>(bytes, options);
    }

    private static ServiceProvider ProcessWith(IDistributedCache secondLevel)
    {
        var services = new ServiceCollection().AddSingleton(secondLevel);
        services.AddHybridCache();
        return services.BuildServiceProvider();
    }

    public sealed record Invitation(RecordId From, RecordId? To, RecordId? Via, RecordId[] Others);

    /// <summary>HybridCache ignores a second level whose type is exactly the base class.</summary>
    private sealed class SecondLevel() : MemoryDistributedCache(Options.Create(new MemoryDistributedCacheOptions()));
}
