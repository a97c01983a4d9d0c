using System.Globalization;

namespace HierEdge.Agent.Commands.Printing;

/// <summary>Numbers and times as they stand in tables for people. A missing number is a dash.</summary>
internal static class Figures
{
    private const int MaxScoreWidth = 7;
    private const string Bars = "▁▂▃▄▅▆▇█";

    public static string Number(double? value, string format) => value?.ToString(format, CultureInfo.InvariantCulture) ?? "-";

    /// <summary>An amount of energy or power, with more decimals if it is small.</summary>
    public static string Amount(double value) => Math.Abs(value) switch
    {
        < 0.0005 => "0.0",
        < 1 => Number(value, "F3"),
        < 1e7 => Number(value, "F1"),
        _ => Number(value, "0.00e0"),
    };

    /// <summary>A score in at most seven characters. A large score loses its decimals first, and then gets an exponent.</summary>
    public static string Score(double? value, int decimals = 3) => Fit(value, decimals, MaxScoreWidth);

    public static string Percent(double? value, int decimals = 1) => value is null ? "-" : $"{Fit(value, decimals, MaxScoreWidth - 1)}%";

    public static string LocalTime(DateTimeOffset instant, TimeZoneInfo zone, string format) =>
        TimeZoneInfo.ConvertTime(instant, zone).ToString(format, CultureInfo.InvariantCulture);

    /// <summary>Each bar is the mean of equally many hours. Heights count from zero, so a steady load looks steady.</summary>
    public static string Sparkline(IReadOnlyList<double> kwh, int maxBars)
    {
        var hoursPerBar = (kwh.Count + maxBars - 1) / maxBars;
        double[] means = [.. kwh.Chunk(hoursPerBar).Select(hours => hours.Average())];
        var floor = Math.Min(0, means.Min());
        var range = Math.Max(0, means.Max()) - floor;
        var heights = means.Select(mean => range > 0 ? (mean - floor) / range : 0);
        return string.Concat(heights.Select(height => Bars[(int)Math.Round(height * (Bars.Length - 1))]));
    }

    private static string Fit(double? value, int decimals, int width) => Enumerable.Range(0, decimals + 1)
        .Select(dropped => Number(value, $"F{decimals - dropped}"))
        .FirstOrDefault(text => text.Length <= width, Number(value, "0.0e0"));
}
