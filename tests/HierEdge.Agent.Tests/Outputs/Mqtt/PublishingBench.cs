using HierEdge.Agent.Alerts;
using HierEdge.Agent.Alerts.Watch;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Outputs;
using HierEdge.Agent.Outputs.Mqtt;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;
using HierEdge.Agent.Tests.Hosting;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using HierEdge.Forecasting;
using Microsoft.Extensions.Time.Testing;

namespace HierEdge.Agent.Tests.Outputs.Mqtt;

/// <summary>The MQTT output between a fake site and a fake broker.</summary>
internal sealed class PublishingBench : ISiteFeed
{
    public static readonly DateTimeOffset Nine = new(2026, 3, 2, 9, 0, 0, TimeSpan.Zero);

    private const int HoursPerBatch = 3;

    private readonly SortedDictionary<(DateTimeOffset Start, string Node), NodeHour> stored = [];

    public PublishingBench(IBrokerLink? link = null) => Output = new MqttOutput(new OutputContext(this, link ?? Link, Time, Log));

    public MqttOutput Output { get; }

    public FakeLink Link { get; } = new();

    public FakeTimeProvider Time { get; } = new(Nine);

    public KeptLog Log { get; } = new();

    /// <summary>Called once a batch has been read from the store.</summary>
    public Action AfterRead { get; set; } = () => { };

    public Site Site { get; } = new("athens-1", TimeZoneInfo.Utc, [RunningGateway.PulseMeter("hvac"), RunningGateway.PulseMeter("ups")]);

    public DateTimeOffset Now => Time.GetUtcNow();

    public Latest<SiteStatus> Status { get; } = new();

    public Latest<NodePower[]> Power { get; } = new();

    public Latest<NodeTotal[]> Totals { get; } = new();

    public Latest<IssuedForecast> Forecast { get; } = new();

    public Latest<AlertState[]> Alerts { get; } = new();

    public AlertHistory AlertHistory { get; } = new(null, _ => { }, new KeptLog());

    public HourCursor Delivered { get; } = new(new HourGrid(0), Nine);

    public void Issue(HierarchyForecast forecast, DateTimeOffset issued, string[] notes) =>
        Forecast.Set(new IssuedForecast(forecast, issued, Time.SinceBoot(), notes));

    public void Book(int hour, string node, double kwh) =>
        Book(node, new StoredHour(Nine.AddHours(hour), kwh, 1, Origin.Measured));

    public void Book(string node, StoredHour hour)
    {
        lock (stored)
            stored[(hour.Start, node)] = new NodeHour(node, hour);
        Delivered.Rewind(hour.Start);
    }

    public Task RunAsync(CancellationToken stopping) => new Supervisor(Time, Log).RunAsync(Output.Parts, stopping);

    public Task FlushAsync() => Output.FlushAsync(CancellationToken.None);

    public SiteStatus ReadStatus() => StatusReader.BeforeFirstRun(Site, HostServices.Real(Log));

    public List<StoredHour>? ReadHours(int node, DateTimeOffset from, DateTimeOffset to) => throw new NotSupportedException();

    public Task CommitAsync() => Task.CompletedTask;

    public void ForgetAlert(AlertState state) => throw new NotSupportedException();

    public Task<IReadOnlyList<NodeHour>> ClosedHoursAsync(DateTimeOffset from)
    {
        IReadOnlyList<NodeHour> batch;
        lock (stored)
        {
            var hours = stored.Values.Where(record => record.Hour.Start >= from).GroupBy(record => record.Hour.Start);
            batch = [.. hours.Take(HoursPerBatch).SelectMany(hour => hour)];
        }
        AfterRead();
        return Task.FromResult(batch);
    }
}
