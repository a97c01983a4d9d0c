namespace HierEdge.Agent.Inputs;

/// <summary>Reads all the inputs of one kind. It is opened once, and then run again each time that it throws.</summary>
internal interface ISource
{
    /// <summary>The part that runs a source is named by the source's name and these letters, as in "gpio input".</summary>
    const string PartSuffix = " input";

    /// <summary>The key of its kind, such as "gpio". The log and <c>health</c> show it.</summary>
    string Name { get; }

    /// <summary>
    /// Makes a first attempt at every input. A device that is absent or fails is no reason to throw: the source reports it to
    /// that input's feed, and tries it again while it runs.
    /// </summary>
    void Open();

    /// <summary>
    /// Counts until cancelled, then reports what is still on its way, closes its inputs and returns.
    /// It calls <paramref name="heartbeat"/> about once a second, whether or not its inputs work.
    /// </summary>
    /// <remarks>
    /// If it throws, it is called again on the same object after a pause. It then counts what its devices kept during the pause,
    /// leaves any other time unobserved, and counts nothing twice. So a source keeps its state in fields, and updates them before
    /// it reports to a feed. Inputs that are open during the pause are closed by the end of the process, if no run follows.
    /// </remarks>
    Task RunAsync(Action heartbeat, CancellationToken stopping);
}

/// <summary>
/// A source that goes on running through a reload, because its devices would lose pulses while they were closed. Any other source is
/// stopped, and made anew from the new site file. Both methods are called from another thread than the source's own.
/// </summary>
internal interface ILastingSource : ISource
{
    /// <summary>Goes on counting, but keeps the reports. None reaches a feed after this returns.</summary>
    void Hold();

    /// <summary>Gives the kept reports of each unchanged input to its new feed. It then closes and opens the other inputs.</summary>
    void Connect(InputContext context);
}
