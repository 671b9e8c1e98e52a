using System.Text.Json.Serialization;
using BitfieldMapper;

[BitfieldRecord("player:{id}:stats")]
public record PlayerStats(
    [Bits("u32", "#0", Overflow = Overflow.Fail)] uint Gold,
    [Bits("u32", "#1")] uint Kills,
    [Bits("u7", 64, Overflow = Overflow.Saturate)] byte Level = 0,
    [Bits("u1", 71)] bool RewardClaimed = false
);

// Its decoder goes through accessors, which Native AOT must keep.
[BitfieldRecord("pet:{id}")]
public class Pet
{
    [Bits("u8", 0)]
    public byte Age { get; init; }

    [NotStored]
    public required string Label { get; set; } = "none";
}

[JsonSerializable(typeof(Dictionary<RecordId, RecordId>))]
internal sealed partial class Ids : JsonSerializerContext;
