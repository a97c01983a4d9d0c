using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>Shows the running agent to the web routes. Make it before the gateway runs, so that it hears the first forecast.</summary>
internal sealed class SiteView : ISiteView
{
    private const long MostMeterHours = 2_000_000;
    private const int MeterHoursAtOnce = 20_000;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan StatusLifetime = TimeSpan.FromSeconds(1);

    private readonly SiteStore books;
    private readonly Gateway gateway;
    private readonly TimeProvider time;
    private volatile IssuedForecast? forecast;
    private (SiteStatus Status, long ReadAt)? recent;

    public SiteView(SiteStore books, Gateway gateway, TimeProvider time)
    {
        (this.books, this.gateway, this.time) = (books, gateway, time);
        gateway.Forecaster.Issued += issued => forecast = new IssuedForecast(
            issued, gateway.Forecaster.Status.Issued ?? Now, books.Ledger.Clock.IsTrusted ? [] : [HourlyForecaster.UntrustedClock]);
    }

    public Site Site => books.Site;

    public DateTimeOffset Now => books.Ledger.Clock.Now;

    public IssuedForecast? Forecast => forecast;

    public byte[] StatusJson() => JsonSerializer.SerializeToUtf8Bytes(Status(), PublicJson.Contract.SiteStatus);

    public SiteReading Read()
    {
        var status = Status();
        var meters = status.Meters.ToDictionary(meter => meter.Node);
        var labels = Site.Meters.ToDictionary(meter => meter.Node, meter => meter.Label);
        var totals = gateway.SavedTotals.ToDictionary(total => total.Node, total => (NodeTotal?)total);
        var known = status.Meters.Where(meter => meter.PowerKw is not null).ToDictionary(meter => meter.Node, meter => meter.PowerKw ?? 0);
        var power = gateway.Sums.Power(known).ToDictionary(reading => reading.Node, reading => (double?)reading.Kw);
        NodeReading ReadNode(string node)
        {
            var (meter, total) = (meters.GetValueOrDefault(node), totals.GetValueOrDefault(node));
            return new NodeReading(node, labels.GetValueOrDefault(node), power.GetValueOrDefault(node), total?.ImportKwh, total?.ExportKwh)
            {
                State = meter is null ? null : JsonNamingPolicy.KebabCaseLower.ConvertName(meter.State.ToString()),
                Rejected = meter?.Rejected,
            };
        }

        return new SiteReading(Health.Of(status).Ok, [.. Site.Hierarchy.Nodes.Select(ReadNode)])
        {
            Alerts = status.Alerts,
            Branches = [.. status.Branches.Select(branch => (branch.Site, branch.Stale))],
            IsClockTrusted = status.Clock.Trusted,
            IsDiskWorking = status.Disk.Problem is null,
            FreeBytes = status.Disk.FreeBytes,
            IsBrokerConnected = status.Broker?.Connected ?? false,
            BacklogHours = status.Broker?.BacklogHours ?? 0,
            TemperatureC = status.TemperatureC,
        };
    }

    public List<StoredHour>? History(int node, DateTimeOffset from, DateTimeOffset to)
    {
        var meters = gateway.Sums.Terms(node).Select(term => term.Meter).ToArray();
        if (meters.Length * (to - from).TotalHours > MostMeterHours)
            throw new InputException($"from: with {meters.Length} meters, ask for at most {MostMeterHours / meters.Length} hours.");

        // In slices, so that a commit gets its turn at the store, and a large site's hours are never all in memory.
        var slice = TimeSpan.FromHours(Math.Max(24, MeterHoursAtOnce / meters.Length));
        List<StoredHour> hours = [];
        for (var start = from; start < to; start += slice)
        {
            var end = start + slice < to ? start + slice : to;
            var byHour = books.TryReadHours(
                (known, _) => meters.SelectMany(meter => known.Read(meter, start, end).Select(hour => (meter, hour)))
                    .ToLookup(record => record.hour.Start),
                Patience);
            if (byHour is null)
                return null;
            foreach (var records in byHour.OrderBy(records => records.Key))
            {
                if (gateway.Sums.Hour(node, records.ToDictionary(record => record.meter, record => record.hour)) is { } hour)
                    hours.Add(hour);
            }
        }
        return hours;
    }

    // A status reads today's hours of every meter, so requests that come together share one.
    private SiteStatus Status()
    {
        if (recent is not { } last || time.GetElapsedTime(last.ReadAt) >= StatusLifetime)
            recent = last = (gateway.Status(), time.GetTimestamp());
        return last.Status;
    }
}
