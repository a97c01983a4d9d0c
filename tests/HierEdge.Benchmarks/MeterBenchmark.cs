using HierEdge.Agent.Inputs.Readings;
using HierEdge.Agent.Tests.Inputs.Readings;

namespace HierEdge.Benchmarks;

/// <summary>Simulated meters with mixed faults, against the energy that they really used.</summary>
internal static class MeterBenchmark
{
    private const int Months = 1000;
    private const double MaxExcessShare = 0.001;

    public static void Run()
    {
        var first = int.TryParse(Environment.GetEnvironmentVariable("HIEREDGE_FIRST_SEED"), out var given) ? given : 0;
        List<(ReadingKind Values, double Ever, double AtEnd)> shares = [];
        var (faults, shortDays, unexplainedDays, exact) = (0, 0, 0, 0);
        foreach (var seed in Enumerable.Range(first, Months))
        {
            var month = new MeterMonth(seed, faultsPerDay: 1).Play();
            shares.Add((month.Meter.Values, month.MaxExcessKwh / month.TrueKwh, month.CountedKwh / month.TrueKwh - 1));
            faults += month.Faults.Count;
            shortDays += month.ShortDays;
            unexplainedDays += month.UnexplainedDays;
            if (shares[^1].Ever > MaxExcessShare)
                Console.WriteLine($"seed {seed}: {shares[^1].Ever:0.00%} too high, and {shares[^1].AtEnd:0.00%} at the end. {month.Meter}");
            var clean = new MeterMonth(seed, faultsPerDay: 0).Play();
            exact += clean.IsExact ? 1 : 0;
            if (!clean.IsExact)
                Console.WriteLine($"seed {seed}, clean: {clean.CountedKwh - clean.TrueKwh:0.####} kWh off. {clean.Meter}");
        }
        Console.WriteLine($"{Months} months with {faults} faults. Over {MaxExcessShare:0.0%} too high: "
            + $"{shares.Count(each => each.Ever > MaxExcessShare)} ever, {shares.Count(each => each.AtEnd > MaxExcessShare)} at the end.");
        Console.WriteLine($"The total fell short on {shortDays} days, and {unexplainedDays} of them showed no reason.");
        foreach (var kind in shares.GroupBy(each => each.Values))
            Console.WriteLine($"{kind.Key}: {kind.Count()} months, short by {-kind.Average(each => each.AtEnd):0.00%} on average.");
        Console.WriteLine($"Without faults, {exact} of {Months} months were exact.");
    }
}
