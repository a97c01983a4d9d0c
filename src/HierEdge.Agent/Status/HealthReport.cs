using HierEdge.Agent.Alerts;
using HierEdge.Agent.Alerts.Watch;
using HierEdge.Agent.Counting.Clock;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.Forecasts.Scoring;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Status;

/// <summary>The <c>health</c> topic. It holds no energy, because only totals that are on disk may be published.</summary>
internal sealed record HealthReport(
    int Schema, string Version, DateTimeOffset Time, bool Ok, ClockHealth Clock, DiskHealth Disk, int BacklogHours,
    DroppedMessages Dropped, ForecastStatus? Forecast, Accuracy? Accuracy, MeterHealth[] Meters, BranchStatus[] Branches, Alert[] Alerts,
    FailedPart[] FailedParts, string? ReloadProblem, string[] SimulatedNodes, BrokerHealth Broker)
{
    public WebhookStatus? Webhook { get; init; }

    public EmbeddedBrokerStatus? EmbeddedBroker { get; init; }

    public static bool IsOk(SiteStatus status) => !FaultsOf(status).Any();

    /// <summary>All that makes a gateway unhealthy.</summary>
    public static IEnumerable<HealthFault> FaultsOf(SiteStatus status)
    {
        (string Subject, string? Cause)[] checks =
        [
            ("clock", status.Clock.Trusted ? null : ClockWords.Describe(status.Clock.Trust)),
            ("disk", status.Disk.Problem),
            ("site file", status.ReloadProblem),
            ("broker", status.Broker?.Problem),
            ("webhook", status.Webhook?.Problem),
            .. status.FailedParts.Select(part => ("part", $"{part.Name}: {part.Problem}")),
            .. status.Meters.Where(meter => meter.Problem is not null).Select(meter => ("meter", $"{meter.Node}: {meter.Problem}")),
            .. status.Branches.Where(branch => branch.Stale).Select(branch => ("branch", $"{branch.Site} sends no hours.")),
        ];
        return checks.Where(check => check.Cause is not null).Select(check => new HealthFault(check.Subject, check.Cause ?? ""));
    }

    public static HealthReport Of(SiteStatus status) => new(
        Schema: 1, status.Version, status.Clock.Now, IsOk(status),
        new ClockHealth(status.Clock.Trusted, status.Clock.Trust),
        new DiskHealth(status.Disk.Problem, status.Disk.UnsavedHours, status.Disk.FreeBytes, status.Disk.LastRecovery),
        status.Broker?.BacklogHours ?? 0,
        status.Broker?.Dropped ?? new DroppedMessages(0, 0),
        status.Forecast,
        status.Accuracy,
        [.. status.Meters.Where(meter => meter.Branch is null).Select(MeterHealth.Of)],
        status.Branches,
        status.Alerts,
        status.FailedParts,
        status.ReloadProblem,
        status.SimulatedNodes,
        new BrokerHealth(status.Broker?.Problem, status.Broker?.Limits ?? []))
    {
        Webhook = status.Webhook,
        EmbeddedBroker = status.Broker?.Embedded,
    };
}

internal sealed record BrokerHealth(string? Problem, string[] Limits);

internal sealed record HealthFault(string Subject, string Cause);

internal sealed record ClockHealth(bool Trusted, ClockTrust Trust);

internal sealed record DiskHealth(string? Problem, int UnsavedHours, long? FreeBytes, string? LastRecovery);

internal sealed record MeterHealth(
    string Node, MeterState State, string? Problem, long Rejected, long TooFast, bool Simulated, string? Waiting, ReadingNote[] Notes)
{
    public static MeterHealth Of(MeterStatus meter) =>
        new(meter.Node, meter.State, meter.Problem, meter.Rejected, meter.TooFast, meter.Simulated, meter.Waiting, meter.Notes);
}
