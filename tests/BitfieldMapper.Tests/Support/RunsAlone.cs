namespace BitfieldMapper.Tests;

/// <summary>Tests that run while no other does.</summary>
[CollectionDefinition(DisableParallelization = true)]
public class RunsAlone;
