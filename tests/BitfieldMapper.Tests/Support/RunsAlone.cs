namespace BitfieldMapper.Tests;

/// <summary>
/// Tests that run while no other does: they are heavy, read process-wide counters, or use a short
/// timeout that a busy machine would trip.
/// </summary>
[CollectionDefinition(DisableParallelization = true)]
public class RunsAlone;
