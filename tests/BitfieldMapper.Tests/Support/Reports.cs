namespace BitfieldMapper.Tests;

/// <summary>Progress that is reported at once, on the reporting thread.</summary>
internal sealed class Reports(Action<long> report) : IProgress<long>
{
    public void Report(long value) => report(value);
}
