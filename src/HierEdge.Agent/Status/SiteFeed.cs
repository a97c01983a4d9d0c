using HierEdge.Agent.Alerts;
using HierEdge.Agent.Alerts.Watch;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Weather;

namespace HierEdge.Agent.Status;

/// <summary>Gathers the latest results of the running agent's parts, for the outputs and the control socket.</summary>
internal sealed class SiteFeed(SiteStore store, NodeSums sums) : ISiteFeed
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan PowerInterval = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan StatusInterval = TimeSpan.FromSeconds(60);

    private readonly NodeHours hours = new(store, sums);

    public required Committer Committer { private get; init; }

    public required DailySnapshot Snapshot { private get; init; }

    public required IBrokerConnection Broker { private get; init; }

    public required Func<EmbeddedBrokerStatus?> EmbeddedBroker { private get; init; }

    public required WeatherFeed Weather { private get; init; }

    public required HourlyForecaster Forecaster { private get; init; }

    public required ForecastScorer Scorer { private get; init; }

    public required AlertWatch AlertWatch { private get; init; }

    public required RemoteMeterSync? RemoteMeters { private get; init; }

    public required Supervisor Supervisor { private get; init; }

    public required Func<string?> ReloadProblem { private get; init; }

    public Site Site => store.Site;

    public DateTimeOffset Now => store.Ledger.Clock.Now;

    public Latest<SiteStatus> Status { get; } = new();

    public Latest<NodePower[]> Power { get; } = new();

    public Latest<NodeTotal[]> Totals => Committer.Totals;

    public Latest<IssuedForecast> Forecast => Forecaster.Issued;

    public Latest<AlertState[]> Alerts => AlertWatch.States;

    public AlertHistory AlertHistory => AlertWatch.History;

    public HourCursor Delivered => store.Delivered;

    public SiteStatus ReadStatus() => ReadStatus(withToday: true);

    public List<StoredHour>? ReadHours(int node, DateTimeOffset from, DateTimeOffset to) => hours.Read(node, from, to);

    public Task<IReadOnlyList<NodeHour>> ClosedHoursAsync(DateTimeOffset from) => store.Host.RunBlockingAsync(() => hours.ClosedFrom(from));

    public void ForgetAlert(AlertState state) => AlertWatch.Forget(state);

    public Task CommitAsync() => store.Host.RunBlockingAsync(Committer.Commit);

    /// <summary>Keeps <see cref="Power"/> and <see cref="Status"/> up to date.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        var time = store.Host.Time;
        TimeSpan nextPower = default, nextStatus = default;
        string? reportedStates = null;
        do
        {
            var meters = store.Ledger.Meters();
            if (time.SinceBoot() >= nextPower)
            {
                nextPower = time.SinceBoot() + PowerInterval;
                Power.Set(PowerOf(meters));
            }

            var states = StatesOf(meters);
            if (states != reportedStates || time.SinceBoot() >= nextStatus)
            {
                reportedStates = states;
                nextStatus = time.SinceBoot() + StatusInterval;
                Status.Set(await store.Host.RunBlockingAsync(() => ReadStatus(withToday: false)));
            }
        }
        while (await time.PauseAsync(CheckInterval, stopping));
    }

    private static string? ProblemOf(BrokerState broker) =>
        broker.Problem ?? (broker.Refusals is [] ? null : string.Join(' ', broker.Refusals));

    private NodePower[] PowerOf(MeterReport[] meters)
    {
        var meterKw = meters.Where(meter => meter.PowerKw is not null)
            .ToDictionary(meter => meter.Counters.Node, meter => meter.PowerKw ?? 0);
        return [.. sums.Power(meterKw).Select(power => new NodePower(power.Node, power.Kw))];
    }

    /// <summary>A text that changes when the status is worth renewing before its minute is over.</summary>
    private string StatesOf(MeterReport[] meters)
    {
        var clock = store.Ledger.Clock;
        var broker = Broker.State;
        return $"{clock.Trust} {Committer.Problem} {Forecaster.Status} {Scorer.Accuracy.Until} {AlertWatch.Active.Length} "
            + $"{broker.IsConnected} {ProblemOf(broker)} {broker.Limits.Length} "
            + $"{store.Ledger.Temperature.Problem} {store.ReadProblem} {ReloadProblem()} "
            + $"{string.Join(' ', Supervisor.FailedParts.Select(part => part.Name))} "
            + $"{AlertHistory.Delivery?.Problem} "
            + string.Join(' ', meters.Select(meter => StatusReader.StateOf(meter, clock.Now)));
    }

    private SiteStatus ReadStatus(bool withToday)
    {
        var status = StatusReader.Read(store, isRunning: true, withToday);
        var broker = Broker.State;
        var backlogHours = (int)Math.Max(0, (Committer.CommittedUntil - Delivered.Position).TotalHours);
        return status with
        {
            Disk = status.Disk with
            {
                Problem = Committer.Problem ?? Snapshot.Problem ?? status.Disk.Problem,
                LastCommit = Committer.LastCommit,
                UnsavedHours = store.Ledger.WaitingHours,
            },
            Weather = Weather.Status(),
            Broker = new BrokerStatus(broker.Url, broker.IsConnected, ProblemOf(broker), backlogHours)
            {
                Refusals = broker.Refusals,
                Limits = broker.Limits,
                Dropped = new DroppedMessages(Broker.MalformedMessages, Broker.OversizedMessages),
                Embedded = EmbeddedBroker(),
            },
            Forecast = Forecaster.Status,
            Accuracy = Scorer.Accuracy,
            Alerts = AlertWatch.Active,
            AlertHistory = AlertHistory.Recent,
            Webhook = AlertHistory.Delivery,
            Branches = RemoteMeters?.WithPresence(status.Branches) ?? [],
            FailedParts = Supervisor.FailedParts,
            ReloadProblem = ReloadProblem(),
        };
    }
}
