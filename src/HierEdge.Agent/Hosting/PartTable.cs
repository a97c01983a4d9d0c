using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Hosting;

/// <summary>The supervised parts of an agent, in the groups that start and stop together.</summary>
/// <param name="Inputs">Start first, and stop before the last commit.</param>
/// <param name="Services">Work from the history. They stop with the inputs, but the last commit does not wait for them.</param>
/// <param name="Outputs">Stop after the last commit has been sent. The link to the broker is one of them.</param>
internal sealed record PartTable(IReadOnlyList<Part> Inputs, IReadOnlyList<Part> Services, IReadOnlyList<Part> Outputs)
{
    /// <summary>Outlives all the others, so that the last totals and the offline status still reach subscribers.</summary>
    public IReadOnlyList<Part> Broker { get; init; } = [];
}
