namespace BitfieldMapper.Stages;

/// <summary>The keyed and the packed records under one key prefix.</summary>
internal sealed record Realm(BitfieldStore Store, Purses Keyed, Purses Packed)
{
    public Purses Holding(Purse purse) => purse.IsPacked ? Packed : Keyed;
}
