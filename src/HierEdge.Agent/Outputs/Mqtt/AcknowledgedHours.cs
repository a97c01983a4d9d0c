using HierEdge.Agent.History;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>What the broker last acknowledged for the latest hours, so that a correction resends only itself.</summary>
internal sealed class AcknowledgedHours(int nodeCount)
{
    private const int MostRecords = 20_000;
    private const int MostHours = 48;

    private readonly int hoursKept = Math.Clamp(MostRecords / nodeCount, 2, MostHours);
    private readonly SortedList<DateTimeOffset, Dictionary<string, StoredHour>> byStart = [];

    public bool Contains(NodeHour record) =>
        byStart.TryGetValue(record.Hour.Start, out var nodes)
        && nodes.TryGetValue(record.Node, out var known)
        && (known.Kwh, known.Coverage, known.Origin) == (record.Hour.Kwh, record.Hour.Coverage, record.Hour.Origin);

    public void Add(NodeHour record)
    {
        if (!byStart.TryGetValue(record.Hour.Start, out var nodes))
            byStart[record.Hour.Start] = nodes = [];
        nodes[record.Node] = record.Hour;
        if (byStart.Count > hoursKept)
            byStart.RemoveAt(0);
    }

    public void Forget(NodeHour record) => byStart.GetValueOrDefault(record.Hour.Start)?.Remove(record.Node);
}
