using HierEdge.Agent.Alerts;
using HierEdge.Agent.Alerts.Watch;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Status;

/// <summary>
/// All that an output may know of the running agent. Outputs read it at their own pace from any thread, and nothing waits for them.
/// </summary>
internal interface ISiteFeed
{
    Site Site { get; }

    /// <summary>The time by the site's clock.</summary>
    DateTimeOffset Now { get; }

    /// <summary>The status without today's energy. It is renewed each minute, and at once when a state in it changes.</summary>
    Latest<SiteStatus> Status { get; }

    /// <summary>The power of every node whose meters all know theirs. It is renewed every 5 seconds.</summary>
    Latest<NodePower[]> Power { get; }

    /// <summary>The lifetime totals that are on disk, so that they never fall.</summary>
    Latest<NodeTotal[]> Totals { get; }

    Latest<IssuedForecast> Forecast { get; }

    /// <summary>The latest alert of each node and kind, whether it is active or cleared.</summary>
    Latest<AlertState[]> Alerts { get; }

    /// <summary>The alerts that were raised or cleared. Only the webhook takes events from its queue.</summary>
    AlertHistory AlertHistory { get; }

    /// <summary>How far the broker has acknowledged the closed hours. Only the MQTT output moves it.</summary>
    HourCursor Delivered { get; }

    /// <summary>Reads the whole status now. It may wait two seconds for the disk.</summary>
    SiteStatus ReadStatus();

    /// <summary>One node's known hours, in order. Null if the store is busy or cannot be read. It waits for the disk.</summary>
    /// <exception cref="InputException">That is too much to read at once.</exception>
    List<StoredHour>? ReadHours(int node, DateTimeOffset from, DateTimeOffset to);

    /// <summary>
    /// Every node's records for the next few hours that are over and on disk, from an hour on. They are in order of hour, and gaps are
    /// skipped. The list is empty when there are no more.
    /// </summary>
    /// <exception cref="IOException">The store cannot be read just now.</exception>
    Task<IReadOnlyList<NodeHour>> ClosedHoursAsync(DateTimeOffset from);

    /// <summary>Says that subscribers have been told of the end of an alert whose node the site no longer has.</summary>
    void ForgetAlert(AlertState state);

    /// <summary>Stores what has been delivered now, so that a power cut does not repeat it. A failed disk shows in the status.</summary>
    Task CommitAsync();
}

internal readonly record struct NodePower(string Node, double Kw);
