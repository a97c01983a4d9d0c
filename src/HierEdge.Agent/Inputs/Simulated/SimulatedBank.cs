using HierEdge.Agent.Configuration;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Inputs.Simulated;

/// <summary>
/// An invented bank of five branches. Each load depends on the hour alone, so live pulses continue the history, and every
/// run gives the same numbers.
/// </summary>
internal static class SimulatedBank
{
    private const int HistoryHours = 10 * 168;
    private const double PulsesPerKwh = 1000;
    private const int WeatherSeed = -1;

    private static readonly BankBranch[] Branches =
    [
        new("central", Size: 1.6, Opens: 8, Closes: 18, OpensOnSaturday: true),
        new("harbour", Size: 1.0, Opens: 7, Closes: 15, OpensOnSaturday: false),
        new("market", Size: 1.2, Opens: 8, Closes: 16, OpensOnSaturday: true),
        new("station", Size: 0.8, Opens: 8, Closes: 19, OpensOnSaturday: false),
        new("university", Size: 0.6, Opens: 9, Closes: 16, OpensOnSaturday: false),
    ];

    private static readonly EndUse[] Uses =
    [
        new("hvac", ClosedKw: 1.1, OpenKw: 9.0, LeadHours: 1, WeatherShare: 0.3, NoiseShare: 0.14),
        new("ups", ClosedKw: 1.7, OpenKw: 2.6, LeadHours: 0, WeatherShare: 0, NoiseShare: 0.04),
        new("lighting", ClosedKw: 0.6, OpenKw: 4.2, LeadHours: 0, WeatherShare: -0.05, NoiseShare: 0.08),
    ];

    public static SimulatedBuilding Create(TimeZoneInfo zone, DateTimeOffset currentHourStart)
    {
        var start = currentHourStart.AddHours(-HistoryHours);
        List<Meter> meters = [];
        List<double[]> history = [];
        foreach (var (branch, use) in Branches.SelectMany(branch => Uses.Select(use => (branch, use))))
        {
            var seed = meters.Count;
            var input = new SimulatedInput(at => LoadKw(branch, use, seed, TimeZoneInfo.ConvertTime(at, zone).DateTime));
            meters.Add(new Meter($"{branch.Name}/{use.Name}", input) { PulsesPerKwh = PulsesPerKwh });
            history.Add([.. Enumerable.Range(0, HistoryHours).Select(hour => input.LoadKw(start.AddHours(hour)))]);
        }
        return new SimulatedBuilding(meters, new HourlyTable(start, [.. meters.Select(meter => meter.Node)], history));
    }

    private static double LoadKw(BankBranch branch, EndUse use, int seed, DateTime local)
    {
        var hour = local.Ticks / TimeSpan.TicksPerHour;
        var usualKw = double.Lerp(use.ClosedKw, use.OpenKw, Activity(branch, use, local));
        var afternoonHeat = 0.5 * Math.Cos(2 * Math.PI * (local.Hour - 15) / 24);
        var weather = afternoonHeat + (0.7 * Drift(WeatherSeed, hour, 120)) + (0.3 * Drift(WeatherSeed - 1, hour, 30));
        var noise = (Noise(seed, hour) + Drift(seed, hour, 9)) / 2;
        return Math.Round(branch.Size * usualKw * (1 + (use.WeatherShare * weather)) * (1 + (use.NoiseShare * noise)), 3);
    }

    /// <summary>From 0 when closed to 1 when open. Staff come an hour early and leave an hour late.</summary>
    private static double Activity(BankBranch branch, EndUse use, DateTime local)
    {
        var isSaturday = local.DayOfWeek == DayOfWeek.Saturday;
        if (local.DayOfWeek == DayOfWeek.Sunday || (isSaturday && !branch.OpensOnSaturday))
            return 0;
        var starts = branch.Opens - use.LeadHours;
        var ends = isSaturday ? 13 : branch.Closes;
        if (local.Hour >= starts && local.Hour < ends)
            return 1;
        return local.Hour == starts - 1 || local.Hour == ends ? 0.4 : 0;
    }

    /// <summary>Wanders between -1 and 1, turning every so many hours.</summary>
    private static double Drift(int seed, long hour, int hoursPerTurn)
    {
        var (turn, hoursSince) = Math.DivRem(hour, hoursPerTurn);
        return double.Lerp(Noise(seed, turn), Noise(seed, turn + 1), (double)hoursSince / hoursPerTurn);
    }

    /// <summary>A number between -1 and 1 that looks random but depends only on the arguments (the SplitMix64 hash).</summary>
    private static double Noise(int seed, long index)
    {
        var bits = (ulong)(index + ((long)seed << 32)) * 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return (long)(bits ^ (bits >> 31)) / (double)long.MaxValue;
    }

    private sealed record BankBranch(string Name, double Size, int Opens, int Closes, bool OpensOnSaturday);

    private sealed record EndUse(string Name, double ClosedKw, double OpenKw, int LeadHours, double WeatherShare, double NoiseShare);
}
