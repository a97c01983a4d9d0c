using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.History;

/// <summary>Reads stored hours as a table. <see cref="MeasuredHours"/> then decides which of them teach and score.</summary>
internal static class ModelHistory
{
    /// <summary>An hour with less coverage counts as missing. An hour with more is scaled up to the whole hour.</summary>
    public const double MinCoverage = 0.9;

    /// <summary>This is 64 MiB. Without it, one meter that stopped years ago would make a large site's table too large.</summary>
    private const int MaxCells = 8 << 20;

    private const int ManyMeters = 1000;

    /// <summary><see cref="MeasuredHours"/> judges an hour by the four weeks around it.</summary>
    private static readonly TimeSpan Context = TimeSpan.FromDays(28);

    public static int MaxHours(Site site) => Math.Min(MaxCells / site.Meters.Count, 30 * 8760);

    public static int WeeksFor(ForecastOptions options) => InputException.IfRefused(() => Forecaster.HistoryWeeks(options));

    /// <summary>How many past hours a site's forecast can use.</summary>
    public static int UsefulHours(Site site) => (int)Math.Min((long)WeeksFor(site.Forecast) * HoursIn.Week, MaxHours(site));

    /// <summary>Each meter's latest weeks that have hours, however long ago; null if no meter has a usable hour.</summary>
    public static HourlyTable? Load(SiteStore store, DateTimeOffset end, int weeks)
    {
        string[] meters = [.. store.Site.Meters.Select(meter => meter.Node)];
        var earliest = end - HourGrid.Hour * MaxHours(store.Site);
        List<double[]> columns = [];
        List<List<DateTimeOffset>> estimated = [];
        store.ReadInBatches(meters, (known, meter) =>
        {
            estimated.Add([]);
            columns.Add(LatestWeeks(known, meter, earliest, end, weeks, estimated[^1]));
        });
        if (!columns.Any(column => column.Any(double.IsFinite)))
            return null;

        var hours = columns.Max(column => column.Length);
        for (var index = 0; index < columns.Count; index++)
            columns[index] = Latest(columns[index], hours);
        var start = end.AddHours(-hours);
        return new HourlyTable(start, meters, columns, [.. estimated.Select(starts => Marks(starts, start, hours))]);
    }

    /// <summary>One meter's hours in a range.</summary>
    public static HourlyTable Of(string meter, List<StoredHour> hours, DateTimeOffset start, DateTimeOffset end)
    {
        var kwh = Latest([], (int)(end - start).TotalHours);
        foreach (var hour in hours)
            kwh[(int)(hour.Start - start).TotalHours] = KwhOf(hour);
        var estimated = hours.Where(hour => hour.Origin.IsEstimated()).Select(hour => hour.Start);
        return new HourlyTable(start, [meter], [kwh], [Marks([.. estimated], start, kwh.Length)]);
    }

    /// <summary>Reads the hours of a range, and the earlier ones that are needed to judge them.</summary>
    public static (List<StoredHour> Hours, MeasuredHours Measured) ReadAndJudge(
        Site site, KnownHours known, string meter, DateTimeOffset start, DateTimeOffset end)
    {
        var hours = known.Read(meter, start - Context, end);
        var table = Of(meter, hours, start - Context, end);
        return (hours, MeasuredHours.Of(table, site.TimeZone, site.Holidays.AddTo(site.Forecast, table, _ => { }).Holidays));
    }

    /// <summary>Frees the hundreds of MiB that a large site's forecast used. The runtime would collect them too late.</summary>
    public static void ReleaseMemory(Site site)
    {
        if (site.Meters.Count >= ManyMeters)
            GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    /// <summary>
    /// The kWh of the whole hour, or NaN if that is unknown. A value that an import would refuse today becomes infinite, so that
    /// <see cref="MeasuredHours"/> leaves it out with a note even if the meter has no sound hours to compare it with.
    /// </summary>
    private static double KwhOf(StoredHour hour) =>
        Math.Abs(hour.Kwh) > TableImport.MaxKwhPerHour ? double.PositiveInfinity
        : hour is { Coverage: >= MinCoverage, IsSuspect: false } ? hour.Kwh / hour.Coverage
        : double.NaN;

    private static bool[]? Marks(List<DateTimeOffset> estimated, DateTimeOffset start, int hours)
    {
        if (estimated.Count == 0)
            return null;
        var marks = new bool[hours];
        foreach (var hour in estimated.Where(hour => hour >= start))
            marks[(int)(hour - start).TotalHours] = true;
        return marks;
    }

    /// <summary>Steps back a week at a time, and over any gap. A meter without gaps takes one pass over the store.</summary>
    private static double[] LatestWeeks(
        KnownHours known, string meter, DateTimeOffset earliest, DateTimeOffset end, int weeks, List<DateTimeOffset> estimated)
    {
        var maxHours = (int)(end - earliest).TotalHours;
        var kwh = Latest([], (int)Math.Min(maxHours, (long)weeks * HoursIn.Week));
        var isStored = new bool[kwh.Length];
        foreach (var hour in known.Stream(meter, end.AddHours(-kwh.Length), end))
        {
            Put(hour);
            isStored[HoursAgo(hour.Start) - 1] = true;
        }

        var span = 0;
        for (var week = 0; week < weeks && LatestBeyond(span) is { } ago && ago <= maxHours; week++)
            span = Math.Min(maxHours, ago - 1 + HoursIn.Week);

        kwh = Latest(kwh, span);
        if (span > isStored.Length)
        {
            foreach (var hour in known.Stream(meter, end.AddHours(-span), end.AddHours(-isStored.Length)))
                Put(hour);
        }
        return kwh;

        void Put(StoredHour hour)
        {
            kwh[^HoursAgo(hour.Start)] = KwhOf(hour);
            if (hour.Origin.IsEstimated())
                estimated.Add(hour.Start);
        }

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
        var latest = new double[hours];
        var kept = Math.Min(hours, kwh.Length);
        latest.AsSpan(..^kept).Fill(double.NaN);
        kwh.AsSpan(^kept).CopyTo(latest.AsSpan(^kept));
        return latest;
    }
}
