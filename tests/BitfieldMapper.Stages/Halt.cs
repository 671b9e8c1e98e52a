namespace BitfieldMapper.Stages;

/// <summary>Holds a finish at its first report, so that a kill is sure to cut it off.</summary>
internal sealed class Halt(Action announce) : IProgress<long>
{
    public void Report(long value)
    {
        announce();
        Thread.Sleep(Timeout.Infinite);
    }
}
