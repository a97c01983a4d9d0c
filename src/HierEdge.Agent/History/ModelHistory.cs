using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.History;

/// <summary>The stored hours that models may learn from.</summary>
internal static class ModelHistory
{
    /// <summary>An hour seen for less than this is missing. One seen for more is scaled up to the whole.</summary>
    public const double LeastCoverage = 0.9;

    /// <summary>64 MiB of hours, so that one long-dead meter cannot make a large site's table outgrow the gateway.</summary>
    private const int MostCells = 8 << 20;

    private const int ManyMeters = 1000;

    private const int HoursPerWeek = 168;

    public static int MostHours(Site site) => Math.Min(MostCells / site.Meters.Count, 30 * 8760);

    public static int WeeksFor(ForecastOptions options) => InputException.IfRefused(() => Forecaster.HistoryWeeks(options));

    /// <summary>Each meter's latest weeks that have hours, however long ago; null if no meter has a usable hour.</summary>
    public static HourlyTable? Load(SiteStore books, DateTimeOffset end, int weeks)
    {
        string[] meters = [.. books.Site.Meters.Select(meter => meter.Node)];
        var earliest = end - HourGrid.Hour * MostHours(books.Site);
        List<double[]> columns = [];
        books.ReadInTurns(meters, (known, meter) => columns.Add(LatestWeeks(known, meter, earliest, end, weeks)));
        if (!columns.Any(column => column.Any(double.IsFinite)))
            return null;

        var hours = columns.Max(column => column.Length);
        for (var index = 0; index < columns.Count; index++)
            columns[index] = Latest(columns[index], hours);
        return new HourlyTable(end.AddHours(-hours), meters, columns);
    }

    /// <summary>After a large site's forecast, gives its hundreds of MiB back. The runtime would let more pile on top first.</summary>
    public static void Release(Site site)
    {
        if (site.Meters.Count >= ManyMeters)
            GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    /// <summary>The hour's kWh as models see it, or NaN if they must not use it.</summary>
    public static double KwhOf(StoredHour hour) =>
        hour is { Coverage: >= LeastCoverage, IsSuspect: false } ? hour.Kwh / hour.Coverage : double.NaN;

    /// <summary>Steps back a week at a time, and over any gap. A meter without gaps takes one pass over the store.</summary>
    private static double[] LatestWeeks(KnownHours known, string meter, DateTimeOffset earliest, DateTimeOffset end, int weeks)
    {
        var mostHours = (int)(end - earliest).TotalHours;
        var kwh = Latest([], (int)Math.Min(mostHours, (long)weeks * HoursPerWeek));
        var isStored = new bool[kwh.Length];
        foreach (var hour in known.Stream(meter, end.AddHours(-kwh.Length), end))
            (kwh[^HoursAgo(hour.Start)], isStored[HoursAgo(hour.Start) - 1]) = (KwhOf(hour), true);

        var span = 0;
        for (var week = 0; week < weeks && LatestBeyond(span) is { } ago && ago <= mostHours; week++)
            span = Math.Min(mostHours, ago - 1 + HoursPerWeek);

        kwh = Latest(kwh, span);
        if (span > isStored.Length)
        {
            foreach (var hour in known.Stream(meter, end.AddHours(-span), end.AddHours(-isStored.Length)))
                kwh[^HoursAgo(hour.Start)] = KwhOf(hour);
        }
        return kwh;

        int HoursAgo(DateTimeOffset hour) => (int)Math.Ceiling((end - hour).TotalHours);

        int? LatestBeyond(int hours) =>
            Array.IndexOf(isStored, true, Math.Min(hours, isStored.Length)) is >= 0 and var index ? index + 1
            : known.LastBefore(meter, end.AddHours(-hours)) is { } last ? HoursAgo(last)
            : null;
    }

    /// <summary>The last hours of a column, with missing ones in front if it is too short.</summary>
    private static double[] Latest(double[] kwh, int hours)
    {
        if (kwh.Length == hours)
            return kwh;
        var (latest, kept) = (new double[hours], Math.Min(hours, kwh.Length));
        latest.AsSpan(..^kept).Fill(double.NaN);
        kwh.AsSpan(^kept).CopyTo(latest.AsSpan(^kept));
        return latest;
    }
}
