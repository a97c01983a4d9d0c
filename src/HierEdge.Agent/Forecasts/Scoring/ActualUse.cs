using HierEdge.Agent.History;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Forecasts.Scoring;

/// <summary>What the scored nodes used. An hour is known only if it is for each of the node's meters.</summary>
internal sealed class ActualUse
{
    private readonly DateTimeOffset start;
    private readonly int hours;
    private readonly double[][] kwh;
    private readonly bool[][] isDerived;

    public ActualUse(SiteStore books, ScoredNode[] nodes, DateTimeOffset start, DateTimeOffset end, CancellationToken stopping)
    {
        (this.start, hours) = (start, (int)(end - start).TotalHours);
        kwh = [.. nodes.Select(_ => new double[hours])];
        isDerived = [.. nodes.Select(_ => new bool[hours])];
        var (column, isMeasured) = (new double[hours], new bool[hours]);
        var meters = nodes.SelectMany((node, index) => node.Terms.Select(term => (term.Meter, term.Sign, Node: index)));
        books.ReadInTurns([.. meters.GroupBy(use => use.Meter)], (known, uses) =>
        {
            stopping.ThrowIfCancellationRequested();
            Array.Fill(column, double.NaN);
            foreach (var hour in known.Stream(uses.Key, start, end))
                (column[IndexOf(hour.Start)], isMeasured[IndexOf(hour.Start)]) = (ModelHistory.KwhOf(hour), hour.Origin == Origin.Measured);
            foreach (var (_, sign, node) in uses)
            {
                for (var hour = 0; hour < hours; hour++)
                {
                    kwh[node][hour] += sign * column[hour];
                    isDerived[node][hour] |= !isMeasured[hour];
                }
            }
        });
    }

    /// <summary>As a model would see it, imported and estimated hours included. NaN if unknown.</summary>
    public double Known(int node, DateTimeOffset hour) =>
        IndexOf(hour) is >= 0 and var index && index < hours ? kwh[node][index] : double.NaN;

    /// <summary>NaN unless this gateway measured it.</summary>
    public double Measured(int node, DateTimeOffset hour) =>
        Known(node, hour) is var known && double.IsFinite(known) && !isDerived[node][IndexOf(hour)] ? known : double.NaN;

    private int IndexOf(DateTimeOffset hour) => (int)Math.Floor((hour - start).TotalHours);
}
