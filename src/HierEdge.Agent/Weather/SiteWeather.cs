using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Weather;

/// <summary>A site's outdoor temperature: its sensor's where there is one, and what was received for all other hours.</summary>
internal sealed class SiteWeather
{
    private const double MinCoverage = 0.5;
    private const int MinSharedHours = HoursIn.Day;
    private const int MaxSharedHours = 2 * HoursIn.Week;

    private readonly SiteStore store;

    public SiteWeather(SiteStore store)
    {
        this.store = store;
        Received = new ReceivedWeather(store.Host.Disk, store.Site.StorageDirectory);
        if (store.Site.WeatherTopic is not null)
            Received.Load();
    }

    public ReceivedWeather Received { get; }

    /// <summary>The temperatures from the start of a history on. Null if no hour has one.</summary>
    public HourlyTable? For(HourlyTable history) => Join(
        store.ReadHours(known => known.Read(Booking.TemperatureSeries, history.Start, history.End)),
        Received.Snapshot(), history.Start);

    public static HourlyTable? Join(List<StoredHour> stored, Dictionary<DateTimeOffset, double> received, DateTimeOffset start)
    {
        var measured = stored.Where(hour => hour.Coverage >= MinCoverage && Celsius.IsWeather(hour.Kwh / hour.Coverage))
            .ToDictionary(hour => hour.Start, hour => hour.Kwh / hour.Coverage);
        var last = measured.Keys.Concat(received.Keys).DefaultIfEmpty().Max();
        if (last < start)
            return null;
        var bias = Bias(measured, received);
        var celsius = Enumerable.Range(0, (int)(last - start).TotalHours + 1).Select(hour => start.AddHours(hour))
            .Select(hour => measured.TryGetValue(hour, out var value) ? value : received.GetValueOrDefault(hour, double.NaN) + bias);
        return new HourlyTable(start, ["temperature"], [[.. celsius]]);
    }

    /// <summary>How much warmer the sensor reads. Uncorrected, a sensor on a warm wall would make every forecast start colder.</summary>
    private static double Bias(Dictionary<DateTimeOffset, double> measured, Dictionary<DateTimeOffset, double> received)
    {
        var differences = measured.Keys.Where(received.ContainsKey).OrderDescending().Take(MaxSharedHours)
            .Select(hour => measured[hour] - received[hour]).Order().ToList();
        return differences.Count < MinSharedHours ? 0 : differences[differences.Count / 2];
    }
}
