namespace BitfieldMapper;

/// <summary>Says that the host trims a store's journal.</summary>
internal sealed record HostedTrim(HostedStore Store);
