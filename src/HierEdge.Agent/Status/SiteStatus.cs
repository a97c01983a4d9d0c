using HierEdge.Agent.Alerts;
using HierEdge.Agent.Alerts.Watch;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Counting.Clock;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.Forecasts.Scoring;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt.Embedded;
using HierEdge.Agent.Weather;

namespace HierEdge.Agent.Status;

/// <summary>What <c>status --format json</c> prints, in snake case. The broker and forecast are null while no agent runs.</summary>
internal sealed record SiteStatus(
    string Site, string Version, bool Running, ClockStatus Clock, DiskStatus Disk, BrokerStatus? Broker, ForecastStatus? Forecast,
    double? TemperatureC, string? TemperatureProblem, MeterStatus[] Meters)
{
    /// <summary>Null unless an agent runs and listens for a temperature forecast.</summary>
    public WeatherStatus? Weather { get; init; }

    /// <summary>The alerts that are active, the oldest first.</summary>
    public Alert[] Alerts { get; init; } = [];

    /// <summary>The latest alerts that were raised or cleared, the newest first. An older agent's reply has none.</summary>
    public AlertEvent[] AlertHistory { get => field ?? []; init; }

    /// <summary>Null unless an agent runs and has a webhook.</summary>
    public WebhookStatus? Webhook { get; init; }

    /// <summary>Null while no agent runs.</summary>
    public Accuracy? Accuracy { get; init; }

    public BranchStatus[] Branches { get; init; } = [];

    /// <summary>The parts that have failed and are being started again. An older agent's reply has none.</summary>
    public FailedPart[] FailedParts { get => field ?? []; init; }

    /// <summary>Why the latest reload was refused. Null if it was applied, or if there was none.</summary>
    public string? ReloadProblem { get; init; }

    /// <summary>The simulated meters, and every node whose figures include one.</summary>
    public string[] SimulatedNodes { get => field ?? []; init; }
}

internal sealed record ClockStatus(DateTimeOffset Now, bool Trusted, ClockTrust Trust);

internal sealed record DiskStatus(
    string Directory, string? Problem, DateTimeOffset? LastCommit, int UnsavedHours, long? FreeBytes, DateTimeOffset? LastSnapshot,
    string? LastRecovery);

/// <summary>The problem says why there is no connection, or else what the broker refuses.</summary>
internal sealed record BrokerStatus(string Url, bool Connected, string? Problem, int BacklogHours)
{
    /// <summary>One text for each kind of topic that the broker refuses. An older agent's reply has none.</summary>
    public string[] Refusals { get => field ?? []; init; }

    /// <summary>What the broker lacks, and the agent does without. An older agent's reply has none.</summary>
    public string[] Limits { get => field ?? []; init; }

    public DroppedMessages Dropped { get; init; } = new(0, 0);

    /// <summary>Null if the site file names a broker.</summary>
    public EmbeddedBrokerStatus? Embedded { get; init; }
}

/// <summary>While the agent does not host its broker, the note says who has the port and how to choose.</summary>
internal sealed record EmbeddedBrokerStatus(bool Hosting, string? Note, RefusalCounts Refused);

/// <summary>Incoming messages since the agent started.</summary>
internal sealed record DroppedMessages(long Malformed, long Oversized);

internal sealed record MeterStatus(string Node, MeterState State, string? Problem)
{
    /// <summary>The site that a remote meter reads.</summary>
    public string? Branch { get; init; }

    public bool Simulated { get; init; }

    /// <summary>How much of <see cref="EnergyKwh"/> was simulated. Null for a meter that never was.</summary>
    public double? SimulatedKwh { get; init; }

    public long Pulses { get; init; }

    public double EnergyKwh { get; init; }

    public double? ExportKwh { get; init; }

    public double? DialKwh { get; init; }

    public double? PowerKw { get; init; }

    /// <summary>Since local midnight. Null if nothing was observed.</summary>
    public double? TodayKwh { get; init; }

    public double? TodayCoverage { get; init; }

    public DateTimeOffset? LastPulse { get; init; }

    public long Rejected { get; init; }

    public long TooFast { get; init; }

    /// <summary>Why a meter that may be healthy is not being counted just now.</summary>
    public string? Waiting { get; init; }

    /// <summary>Why energy was dropped or may be missing in the last week. An older agent's reply has none.</summary>
    public ReadingNote[] Notes { get => field ?? []; init; }
}

/// <summary>The published form of a <see cref="MeterNote"/>.</summary>
internal sealed record ReadingNote(DateTimeOffset Time, string Text);

internal enum MeterState
{
    Counting,

    /// <summary>The input works, but nothing has ever been counted.</summary>
    Waiting,

    /// <summary>Nothing has been counted for a day.</summary>
    Silent,

    Fault,

    /// <summary>No agent is running.</summary>
    Stopped,
}
