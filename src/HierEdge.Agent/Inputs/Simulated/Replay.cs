using HierEdge.Agent.Configuration;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Inputs.Simulated;

/// <summary>Simulated meters that carry on from a real history, each drawing what is typical for the hour of the week.</summary>
internal static class Replay
{
    private const int WeekHours = 168;
    private const int RecentReadings = 10 * WeekHours;
    private const double MaxPulsesPerHour = 3600 * SimulatedOutput.MaxPulsesPerSecond / 2;

    /// <summary>A pulse output cannot run backwards, so an hour of typical export is idle, as is an empty column.</summary>
    public static SimulatedBuilding Of(HourlyTable history, TimeZoneInfo zone)
    {
        var hourOfWeek = Enumerable.Range(0, history.Hours)
            .Select(row => HourOfWeek(history.Start.AddHours(row), zone)).ToArray();
        var meters = history.Columns.Select((node, column) =>
        {
            var weekKw = TypicalWeekKw(history[column].ToArray(), hourOfWeek);
            var input = new SimulatedInput(instant => weekKw[HourOfWeek(instant, zone)]);
            return new Meter(node, input) { PulsesPerKwh = PulsesPerKwh(weekKw.Max()) };
        });
        return new SimulatedBuilding([.. meters], history);
    }

    // An hour of the week that the history lacks takes the same hour of the other days, or else the median of all hours.
    private static double[] TypicalWeekKw(double[] kwh, int[] hourOfWeek)
    {
        var recent = Enumerable.Range(0, kwh.Length).Where(row => double.IsFinite(kwh[row])).TakeLast(RecentReadings).ToList();
        var byHourOfWeek = recent.ToLookup(row => hourOfWeek[row], row => kwh[row]);
        var byHourOfDay = recent.ToLookup(row => hourOfWeek[row] % 24, row => kwh[row]);
        var anyHour = Median(recent.Select(row => kwh[row])) ?? 0;
        return [.. Enumerable.Range(0, WeekHours)
            .Select(hour => Math.Max(0, Median(byHourOfWeek[hour]) ?? Median(byHourOfDay[hour % 24]) ?? anyHour))];
    }

    private static double? Median(IEnumerable<double> values)
    {
        var sorted = values.Order().ToList();
        return sorted.Count == 0 ? null : (sorted[(sorted.Count - 1) / 2] / 2) + (sorted[sorted.Count / 2] / 2);
    }

    /// <summary>A power of ten, as on a meter's nameplate.</summary>
    private static double PulsesPerKwh(double peakKw) =>
        peakKw > 0 ? Math.Pow(10, Math.Min(6, Math.Floor(Math.Log10(MaxPulsesPerHour / peakKw)))) : 1000;

    private static int HourOfWeek(DateTimeOffset instant, TimeZoneInfo zone)
    {
        var local = TimeZoneInfo.ConvertTime(instant, zone);
        return ((int)local.DayOfWeek * 24) + local.Hour;
    }
}
