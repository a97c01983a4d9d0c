using HierEdge.Agent.Alerts.Watch;
using HierEdge.Agent.History;
using HierEdge.Agent.Status;
using HierEdge.Agent.Weather;

namespace HierEdge.Agent.Hosting.Control;

/// <summary>What answering a request needs of the agent, when there is one.</summary>
internal interface IRunningAgent
{
    SiteWeather Weather { get; }

    AlertHistory AlertHistory { get; }

    SiteStatus Status();

    /// <summary>Writes the ledger to disk now, or throws.</summary>
    void Commit();

    /// <summary>Renews the forecast and the alerts.</summary>
    void HistoryChanged(Correction? correction = null);
}
