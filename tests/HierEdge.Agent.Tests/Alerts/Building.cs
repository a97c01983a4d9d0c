using HierEdge.Agent.Alerts;
using HierEdge.Agent.Alerts.Watch;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.History;
using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tests.Alerts;

/// <summary>The rules on simulated loads, with the real forecast. Hour 0 is a Monday's midnight with five weeks behind it.</summary>
internal sealed class Building
{
    public const int Saturday = 5 * 24;

    public static readonly DateTimeOffset Monday = new(2026, 3, 2, 0, 0, 0, TimeSpan.Zero);

    private const int Past = 5 * 168, Future = 4 * 168;

    private readonly Dictionary<string, double[]> kwh = [];
    private int now;

    /// <summary>A load is kW by the hour of the week. Each hour gets up to 2% of noise.</summary>
    public Building(params (string Node, Func<int, double> Kw)[] loads)
    {
        var noise = new Random(1);
        foreach (var (node, kw) in loads)
            kwh[node] = [.. Enumerable.Range(0, Past + Future).Select(hour => kw(hour % 168) * (0.98 + 0.04 * noise.NextDouble()))];
        Site = new Site(
            "test", TimeZoneInfo.Utc, [.. loads.Select(load => new Meter(load.Node, new GpioInput(null, 1)) { PulsesPerKwh = 1000 })]);
        Rules = new AlertRules(Site, [], Forecast);
    }

    public Site Site { get; private set; }

    public AlertRules Rules { get; private set; }

    /// <summary>Such as "123 raised unusual-use floor1/hvac".</summary>
    public List<string> News { get; } = [];

    public static Func<int, double> Office(double busyKw, double idleKw) =>
        hour => hour < Saturday && hour % 24 is >= 8 and < 18 ? busyKw : idleKw;

    public Alert Latest(string node, AlertKind kind) => Assert.IsType<AlertState>(Rules.Board.Latest(node, kind)).Alert;

    public void Change(string node, int from, int to, Func<double, double> change)
    {
        for (var hour = Past + from; hour < Past + to; hour++)
            kwh[node][hour] = change(kwh[node][hour]);
    }

    /// <summary>Each hour is shown twice, as the agent does.</summary>
    public List<string> RunUntil(int end)
    {
        for (; now < end; now++)
        {
            var hour = Monday.AddHours(now + 1);
            var recent = Table(AlertBaselines.StartFor(Site.TimeZone, hour), hour);
            Rules.CheckHours(recent);
            Rules.CheckHours(recent);
            Listen(now + 1);
        }
        return News;
    }

    public void Listen(int at) => News.AddRange(Rules.Board.TakeChanges()
        .Select(state => $"{at} {(state.IsCleared ? "cleared" : "raised")} {state.Alert.Kind.Name()} {state.Alert.Node}"));

    /// <summary>Restarts the rules from the bytes that the store keeps.</summary>
    public void Restart(AlertSettings? settings = null)
    {
        var stored = new AgentState(LedgerState.Empty, null) { Alerts = StoredAlerts.Encode([.. Rules.Board.All]) }.Encode();
        Site = Site with { Alerts = settings ?? Site.Alerts };
        Rules = new AlertRules(Site, StoredAlerts.Decode(AgentState.Decode(stored).Alerts, new KeptLog()), Forecast);
        Listen(now);
    }

    private BaselineForecast?[] Forecast(DateTimeOffset start) =>
        BaselineForecast.Forecast(Site, Table(Monday.AddHours(-Past), start), CancellationToken.None);

    private HourlyTable Table(DateTimeOffset from, DateTimeOffset to)
    {
        static int IndexOf(DateTimeOffset hour) => Past + (int)(hour - Monday).TotalHours;
        return new HourlyTable(from, [.. kwh.Keys], [.. kwh.Values.Select(column => column[IndexOf(from)..IndexOf(to)])]);
    }
}
