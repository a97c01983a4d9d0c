using HierEdge.Agent.Hours;

namespace HierEdge.Agent.History;

/// <summary>The hours that are stored and over.</summary>
internal interface IClosedHours
{
    /// <summary>
    /// Every node's records for the next few hours that start at or after <paramref name="from"/>, in order of hour and
    /// skipping gaps. Empty when there are no more.
    /// </summary>
    /// <exception cref="IOException">The store cannot be read just now.</exception>
    Task<IReadOnlyList<NodeHour>> NextAsync(DateTimeOffset from, CancellationToken cancellation);
}

internal sealed record NodeHour(string Node, StoredHour Hour);
