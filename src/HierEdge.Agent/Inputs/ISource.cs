namespace HierEdge.Agent.Inputs;

/// <summary>Reads all the inputs of one kind. It is opened once, then run once.</summary>
internal interface ISource
{
    /// <summary>Makes a first attempt at every input. One that fails is reported to its feed, and tried again while running.</summary>
    void Open();

    /// <summary>
    /// Counts until cancelled, then reports what is still on its way, closes its inputs and returns without throwing.
    /// It calls <paramref name="heartbeat"/> about once a second, whether or not its inputs work.
    /// </summary>
    Task RunAsync(Action heartbeat, CancellationToken stopping);
}
