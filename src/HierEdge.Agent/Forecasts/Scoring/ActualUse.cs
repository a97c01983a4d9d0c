using HierEdge.Agent.History;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Forecasts.Scoring;

/// <summary>What the scored nodes used. A node's hour is known only if all of its meters have that hour.</summary>
internal sealed class ActualUse
{
    private const int MaxNotes = 3;

    private readonly List<string> notes = [];
    private readonly DateTimeOffset start;
    private readonly int hours;
    private readonly double[][] kwh;
    private readonly bool[][] isUnmeasured;

    public ActualUse(SiteStore store, ScoredNode[] nodes, DateTimeOffset start, DateTimeOffset end, CancellationToken stopping)
    {
        this.start = start;
        hours = (int)(end - start).TotalHours;
        kwh = [.. nodes.Select(_ => new double[hours])];
        isUnmeasured = [.. nodes.Select(_ => new bool[hours])];
        var meters = nodes.SelectMany((node, index) => node.Terms.Select(term => (term.Meter, term.Sign, Node: index)));
        store.ReadInBatches([.. meters.GroupBy(use => use.Meter)], (known, uses) =>
        {
            stopping.ThrowIfCancellationRequested();
            var (stored, measured) = ModelHistory.ReadAndJudge(store.Site, known, uses.Key, start, end);
            var column = measured.Table[0][^hours..];
            var isImported = new bool[hours];
            foreach (var hour in stored.Where(hour => hour.Start >= start))
                isImported[IndexOf(hour.Start)] = hour.Origin.IsImported();
            if (notes.Count < MaxNotes)
                notes.AddRange(measured.Notes.Take(MaxNotes - notes.Count));
            foreach (var (_, sign, node) in uses)
            {
                for (var hour = 0; hour < hours; hour++)
                {
                    kwh[node][hour] += sign * column[hour];
                    isUnmeasured[node][hour] |= isImported[hour];
                }
            }
        });
    }

    /// <summary>The first few notes on hours that were left out.</summary>
    public IReadOnlyList<string> Notes => notes;

    /// <summary>A node's kWh as a model would see them, imported hours included. NaN if they are unknown.</summary>
    public double Known(int node, DateTimeOffset hour) =>
        IndexOf(hour) is >= 0 and var index && index < hours ? kwh[node][index] : double.NaN;

    /// <summary>A node's kWh if this gateway counted them, and otherwise NaN.</summary>
    public double Measured(int node, DateTimeOffset hour) =>
        Known(node, hour) is var known && double.IsFinite(known) && !isUnmeasured[node][IndexOf(hour)] ? known : double.NaN;

    private int IndexOf(DateTimeOffset hour) => (int)Math.Floor((hour - start).TotalHours);
}
