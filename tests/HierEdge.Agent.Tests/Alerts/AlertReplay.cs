using HierEdge.Agent.Alerts;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tests.Alerts;

/// <summary>Shows the agent's alert rules a table hour by hour, with the forecasts that the agent would have made.</summary>
internal sealed class AlertReplay(HourlyTable table, TimeZoneInfo zone)
{
    public const int WeekendHours = 48;

    private const double HoursPerMonth = 730.5;

    private readonly Dictionary<DateTimeOffset, BaselineForecast?[]> forecasts = [];
    private readonly Site site = new(
        "replay", zone, [.. table.Columns.Select((node, line) => new Meter(node, new GpioInput(null, line)) { PulsesPerKwh = 1000 })]);

    /// <summary>The first hours that have a baseline.</summary>
    public DateTimeOffset First => table.Start.AddHours(BaselineForecast.MinHistoryHours + 48);

    /// <summary>Each Saturday's midnight.</summary>
    public IEnumerable<DateTimeOffset> Saturdays => Hours(First.AddDays(1), table.End.AddDays(-5))
        .Where(hour => TimeZoneInfo.ConvertTime(hour, zone) is { DayOfWeek: DayOfWeek.Saturday, Hour: 0 });

    /// <summary>Only the hours in which a node was known and had a baseline count.</summary>
    public double NodeMonths()
    {
        var all = new RecentHours(site, table);
        return Hours(First, table.End).Sum(hour => Forecast(table, AlertBaselines.StartFor(zone, hour), table.End)
            .Where((baseline, node) => baseline is not null && double.IsFinite(all.Kwh(node, hour))).Count()) / HoursPerMonth;
    }

    /// <summary>What is raised and cleared in the table as it is, and when.</summary>
    public List<(DateTimeOffset At, AlertState State)> Untouched(Sensitivity sensitivity) =>
        Run(table, sensitivity, First, table.End, changedFrom: table.End);

    /// <summary>The same from two days before a weekend through which a meter is held at a load.</summary>
    public List<(DateTimeOffset At, AlertState State)> LeftOn(
        string meter, double kw, DateTimeOffset saturday, int hoursWatched, Sensitivity sensitivity)
    {
        var columns = table.Columns.Select((_, column) => table[column].ToArray()).ToList();
        columns[ColumnOf(meter)].AsSpan(IndexOf(saturday), WeekendHours).Fill(kw);
        var changed = new HourlyTable(table.Start, table.Columns, columns);
        return Run(changed, sensitivity, saturday.AddDays(-2), saturday.AddHours(hoursWatched), changedFrom: saturday);
    }

    /// <summary>From 13:00 to 17:00 on the weekdays of the four weeks before. Null if half of those hours are missing.</summary>
    public double? AfternoonMedianKw(string meter, DateTimeOffset before)
    {
        var known = Hours(before.AddDays(-28), before)
            .Where(hour => hour >= table.Start && TimeZoneInfo.ConvertTime(hour, zone)
                is { DayOfWeek: not (DayOfWeek.Saturday or DayOfWeek.Sunday), Hour: >= 13 and < 17 })
            .Select(hour => table[ColumnOf(meter)][IndexOf(hour)]).Where(double.IsFinite).Order().ToList();
        return known.Count < 40 ? null : (known[(known.Count - 1) / 2] + known[known.Count / 2]) / 2;
    }

    /// <summary>Every meter of a kind through every weekend. A hit is an unusual-use alert on that leaf within four hours.</summary>
    public List<Trial> Trials(string kind, Sensitivity sensitivity) =>
    [
        .. from meter in table.Columns.Where(meter => meter.EndsWith(kind, StringComparison.Ordinal))
           from saturday in Saturdays
           let kw = AfternoonMedianKw(meter, saturday)
           where kw is not null
           let raised = LeftOn(meter, kw ?? 0, saturday, hoursWatched: 4, sensitivity)
               .Where(news => news.At > saturday && news.State is { IsCleared: false, Alert.Kind: AlertKind.UnusualUse })
               .Select(news => news.State.Alert).Select(alert => alert.Node).ToList()
           select new Trial(
               meter, saturday, raised.Contains(meter),
               raised.Any(node => node == "total" || meter.StartsWith(node + "/", StringComparison.Ordinal))),
    ];

    private static IEnumerable<DateTimeOffset> Hours(DateTimeOffset from, DateTimeOffset to) =>
        Enumerable.Range(0, (int)(to - from).TotalHours).Select(hour => from.AddHours(hour));

    private List<(DateTimeOffset At, AlertState State)> Run(
        HourlyTable meters, Sensitivity sensitivity, DateTimeOffset from, DateTimeOffset to, DateTimeOffset changedFrom)
    {
        var settings = new AlertSettings { Sensitivity = sensitivity };
        var rules = new AlertRules(site with { Alerts = settings }, [], start => Forecast(meters, start, changedFrom));
        List<(DateTimeOffset, AlertState)> news = [];
        foreach (var now in Hours(from, to).Select(hour => hour.AddHours(1)))
        {
            rules.CheckHours(Slice(meters, AlertBaselines.StartFor(zone, now), now));
            news.AddRange(rules.Board.TakeChanges().Select(state => (now, state)));
        }
        return news;
    }

    // A forecast that has seen no changed hour is the same in every replay.
    private BaselineForecast?[] Forecast(HourlyTable meters, DateTimeOffset start, DateTimeOffset changedFrom)
    {
        if (start <= changedFrom && forecasts.TryGetValue(start, out var known))
            return known;
        var baselines = BaselineForecast.Forecast(site, Slice(meters, table.Start, start), CancellationToken.None);
        return start <= changedFrom ? forecasts[start] = baselines : baselines;
    }

    private HourlyTable Slice(HourlyTable meters, DateTimeOffset from, DateTimeOffset to) =>
        new(from, meters.Columns, [.. meters.Columns.Select((_, column) => meters[column][IndexOf(from)..IndexOf(to)].ToArray())]);

    private int IndexOf(DateTimeOffset hour) => (int)(hour - table.Start).TotalHours;

    private int ColumnOf(string meter) => table.Columns.Index().First(column => column.Item == meter).Index;

    internal sealed record Trial(string Meter, DateTimeOffset Saturday, bool IsHit, bool NamesAncestor);
}
