using HierEdge.Agent.History;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>What the broker last acknowledged for the latest hours, so that only the corrected hours are sent again.</summary>
internal sealed class AcknowledgedHours(int nodeCount)
{
    private const int MaxRecords = 20_000;
    private const int MaxHours = 48;

    private readonly int hoursKept = Math.Clamp(MaxRecords / nodeCount, 2, MaxHours);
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
