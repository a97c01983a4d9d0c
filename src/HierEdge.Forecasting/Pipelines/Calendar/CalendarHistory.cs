using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Pipelines.Calendar;

/// <summary>One series over every row of a table, with what is missing estimated.</summary>
/// <param name="Values">The value of each row. They are all zero if there is no reading.</param>
/// <param name="First">The row of the first reading. Earlier rows are estimated only so that a parent's sum has no jump.</param>
/// <param name="Estimates">How many rows from there on were missing.</param>
internal sealed record CalendarHistory(double[] Values, int First, int Estimates)
{
    /// <summary>The values from the first reading on, which a model learns from.</summary>
    public double[] Known => Values[First..];

    /// <summary>How many of the last rows were missing.</summary>
    public int SilentRows { get; init; }

    public bool IsEmpty => First == Values.Length;

    /// <summary>Builds every node's history, from the leaves up. The table has NaN for whatever is missing.</summary>
    public static CalendarHistory[] OfNodes(Hierarchy hierarchy, CalendarTable table)
    {
        var meters = table.ByName();
        var nodes = new CalendarHistory[hierarchy.Count];
        for (var node = hierarchy.Count - 1; node >= 0; node--)
        {
            if (hierarchy.IsRemainder(node))
                continue;
            var children = hierarchy.ChildrenOf(node);
            var meter = meters.GetValueOrDefault(hierarchy.Nodes[node]);
            if (meter is not null && children.Count > 0)
            {
                var submeters = Sum([.. children.SkipLast(1).Select(child => nodes[child])]);
                nodes[children[^1]] = Fill([.. meter.Zip(submeters.Values, Actuals.Remainder)], table.Period);
            }
            nodes[node] = children.Count > 0 ? Sum([.. children.Select(child => nodes[child])]) : Fill(meter ?? [], table.Period);
        }
        return nodes;
    }

    public static CalendarHistory Sum(CalendarHistory[] parts) => new(
        [.. parts[0].Values.Select((_, row) => parts.Sum(part => part.Values[row]))], parts.Min(part => part.First), Estimates: 0);

    /// <summary>
    /// Fills each gap by interpolating between the nearest readings at the same phase of the season, or else between the nearest of any
    /// phase.
    /// </summary>
    public static CalendarHistory Fill(double[] readings, int period)
    {
        var first = readings.AsSpan().IndexOfAnyExcept(double.NaN);
        if (first < 0)
            return new CalendarHistory(new double[readings.Length], readings.Length, Estimates: 0);
        double[] values = [.. readings];
        for (var place = 0; place < period; place++)
            Interpolate(values, place, period);
        Interpolate(values, start: 0, stride: 1);
        return new CalendarHistory(values, first, readings.Skip(first).Count(double.IsNaN))
        {
            SilentRows = readings.Length - 1 - readings.AsSpan().LastIndexOfAnyExcept(double.NaN),
        };
    }

    private static void Interpolate(double[] values, int start, int stride)
    {
        var before = -1;
        for (var row = start; row < values.Length; row += stride)
        {
            if (double.IsNaN(values[row]))
                continue;
            for (var gap = row - stride; gap > before; gap -= stride)
                values[gap] = before < 0 ? values[row] : double.Lerp(values[before], values[row], (double)(gap - before) / (row - before));
            before = row;
        }
        for (var gap = before + stride; before >= 0 && gap < values.Length; gap += stride)
            values[gap] = values[before];
    }
}
