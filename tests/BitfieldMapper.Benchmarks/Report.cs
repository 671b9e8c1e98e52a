namespace BitfieldMapper.Benchmarks;

/// <summary>Prints the table.</summary>
internal static class Report
{
    public static void Start() =>
        Console.WriteLine(
            "| Work | Peer | Ours | Peer's | Ratio (spread) | Server CPU in µs, ours / peer's | Target |\n| --- | --- | --- | --- | --- | --- | --- |"
        );

    public static void Row(
        string work,
        string peer,
        string ours,
        string theirs,
        string ratio = "",
        string cpu = "",
        string target = ""
    ) => Console.WriteLine($"| {work} | {peer} | {ours} | {theirs} | {ratio} | {cpu} | {target} |");

    public static string Verdict(string target, bool met) => met ? target : $"{target}, **missed**";

    public static void Speed(string work, long items, Contender ours, Contender peer, bool isStrongest)
    {
        var (ratio, spread) = Ratio(peer, ours);
        var targets = new List<string>();
        if (isStrongest && ours.Target is { } target)
        {
            targets.Add(Verdict($"{target}x", ratio >= target));
        }

        if (isStrongest && ours.CpuTarget is { } share)
        {
            targets.Add(Verdict($"{share}x the CPU", ours.ServerSeconds <= share * peer.ServerSeconds));
        }

        Row(
            ours.Name == "" ? work : $"{work}, {ours.Name}",
            peer.Name,
            Rate(items, ours),
            Rate(items, peer),
            spread,
            peer.ServerSeconds / peer.Seconds.Sum() < 0.01 ? "" : $"{Cpu(items, ours)} / {Cpu(items, peer)}",
            string.Join("; ", targets)
        );
    }

    /// <summary>The time of one contender against another's, where less is better.</summary>
    public static void Time(string work, Contender ours, Contender peer, double? atMost)
    {
        var (ratio, spread) = Ratio(ours, peer);
        var target = atMost is null ? "" : Verdict($"at most {atMost}x the time", ratio <= atMost);
        Row(
            work,
            peer.Name,
            $"{Median(ours.Seconds) * 1000:0.#} ms",
            $"{Median(peer.Seconds) * 1000:0.#} ms",
            $"{spread} the time",
            target: target
        );
    }

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted[sorted.Length / 2];
    }

    private static (double Median, string Spread) Ratio(Contender numerator, Contender denominator)
    {
        double[] ratios = [.. numerator.Seconds.Zip(denominator.Seconds, (a, b) => a / b).Order()];
        var quarter = ratios.Length / 4;
        return (
            Median(ratios),
            $"{Short(Median(ratios))}x ({Short(ratios[quarter])} to {Short(ratios[^(1 + quarter)])})"
        );
    }

    private static string Short(double value) =>
        value switch
        {
            >= 100 => $"{value:0}",
            >= 10 => $"{value:0.0}",
            _ => $"{value:0.00}",
        };

    private static string Cpu(long items, Contender contender) =>
        $"{contender.ServerSeconds * 1e6 / contender.Seconds.Count / items:0.00}";

    private static string Rate(long items, Contender contender) =>
        (items / Median(contender.Seconds)) switch
        {
            >= 1e9 and var rate => $"{Short(rate / 1e9)} G/s",
            >= 1e6 and var rate => $"{Short(rate / 1e6)} M/s",
            var rate => $"{Short(rate / 1e3)} k/s",
        };
}
