using HierEdge.Agent.Status;

namespace HierEdge.Agent.Hosting.Control;

/// <summary>What answering a request needs of the agent, when there is one.</summary>
internal interface IRunningAgent
{
    SiteStatus Status();

    /// <summary>Writes the ledger to disk now, or throws.</summary>
    void Commit();

    void HistoryChanged();
}
