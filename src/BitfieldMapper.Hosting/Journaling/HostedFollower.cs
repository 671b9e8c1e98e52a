namespace BitfieldMapper;

/// <summary>Says that the host follows a store's journal under a name.</summary>
internal sealed record HostedFollower(HostedStore Store, string Name);
