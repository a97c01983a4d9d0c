using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Weather;

/// <summary>A site's outdoor temperature: its sensor's where there is one, and what was received for all other hours.</summary>
internal static class SiteWeather
{
    private const double LeastCoverage = 0.5;
    private const int LeastSharedHours = 24;
    private const int MostSharedHours = 14 * 24;

    /// <summary>From the start of a history on. Null if no hour has a temperature.</summary>
    public static HourlyTable? For(SiteStore books, HourlyTable history) => Join(
        books.ReadHours(known => known.Read(Booking.TemperatureSeries, history.Start, history.End)),
        books.Weather.Snapshot(), history.Start);

    public static HourlyTable? Join(List<StoredHour> stored, Dictionary<DateTimeOffset, double> received, DateTimeOffset start)
    {
        var measured = stored.Where(hour => hour.Coverage >= LeastCoverage && Celsius.IsWeather(hour.Kwh / hour.Coverage))
            .ToDictionary(hour => hour.Start, hour => hour.Kwh / hour.Coverage);
        var last = measured.Keys.Concat(received.Keys).DefaultIfEmpty().Max();
        if (last < start)
            return null;
        var bias = Bias(measured, received);
        var celsius = Enumerable.Range(0, (int)(last - start).TotalHours + 1).Select(hour => start.AddHours(hour))
            .Select(hour => measured.TryGetValue(hour, out var value) ? value : received.GetValueOrDefault(hour, double.NaN) + bias);
        return new HourlyTable(start, ["temperature"], [[.. celsius]]);
    }

    /// <summary>A sensor on a warm wall would otherwise make every forecast start with a cold snap.</summary>
    private static double Bias(Dictionary<DateTimeOffset, double> measured, Dictionary<DateTimeOffset, double> received)
    {
        var differences = measured.Keys.Where(received.ContainsKey).OrderDescending().Take(MostSharedHours)
            .Select(hour => measured[hour] - received[hour]).Order().ToList();
        return differences.Count < LeastSharedHours ? 0 : differences[differences.Count / 2];
    }
}
