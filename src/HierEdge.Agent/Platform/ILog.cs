namespace HierEdge.Agent.Platform;

/// <summary>Where the running agent reports. Called from any thread; never given a secret.</summary>
internal interface ILog
{
    void Info(string message);

    void Warning(string message);
}
