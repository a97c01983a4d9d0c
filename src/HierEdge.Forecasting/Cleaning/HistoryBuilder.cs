using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Cleaning;

/// <summary>
/// Gives every node a history, from the leaves up. A parent sums its children after their missing hours are estimated, so a meter that
/// starts late or goes silent causes no jump in the parent.
/// </summary>
internal sealed class HistoryBuilder(Hierarchy hierarchy, MeasuredHours hours, LocalClock clock, int weeks, int recentWeeks)
{
    private readonly Dictionary<string, double[]> meters = hours.Table.ByName();
    private readonly NodeHistory[] histories = new NodeHistory[hierarchy.Count];

    /// <summary>Whether a load that has been switched off gets a history of zeros, so that no model brings its old use back.</summary>
    public bool ForgetsLoadsThatAreOff { get; init; }

    private int RecentHours => recentWeeks * Cycle.Week;

    public NodeHistory[] Build(CancellationToken cancellation)
    {
        Visit(0, cancellation);
        foreach (var (node, name) in hierarchy.Nodes.Index())
        {
            if (hours.NotesOf(name) is [_, ..] notes)
                histories[node] = histories[node] with { Notes = [.. notes, .. histories[node].Notes] };
        }
        return histories;
    }

    private Load Visit(int node, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var readings = meters.TryGetValue(hierarchy.Nodes[node], out var column) ? clock.ToLocal(column) : null;
        if (readings is not null && hierarchy.IsLeaf(node))
            return AddMeter(node, readings);

        var children = hierarchy.ChildrenOf(node);
        var sum = ZeroLoad();
        foreach (var child in children.Where(child => !hierarchy.IsRemainder(child)))
            sum.Add(Visit(child, cancellation));
        IReadOnlyList<string> notes = [];
        if (readings is not null)
        {
            var remainder = children[^1];
            sum.Add(AddRemainder(remainder, readings, sum));
            notes = histories[remainder].Kwh.Length > 0
                ? histories[remainder].Notes
                : ["This meter has no readings yet, so its forecast is that of its submeters."];
            sum.OverwriteWith(readings);
        }

        var known = children.Select(child => histories[child]).Where(child => child.Kwh.Length > 0).ToList();
        if (known.Count == 0)
        {
            histories[node] = histories[children[0]];
            return sum;
        }
        var end = known.Max(child => child.End);
        var start = Math.Max(known.Min(child => child.Start), end - weeks * Cycle.Week);
        histories[node] = new NodeHistory(sum.Estimated[start..end], sum.MostlyEstimated(start..end), RecentHours, end, notes);
        return sum;
    }

    private Load AddMeter(int node, double[] readings)
    {
        var name = hierarchy.Nodes[node];
        var isOff = ForgetsLoadsThatAreOff && hours.IsSwitchedOff(name);
        var learned = isOff ? Array.ConvertAll(readings, kwh => double.IsNaN(kwh) ? kwh : 0) : readings;
        var load = AddLeaf(node, learned, ExportDetector.ShowsInMeter(learned, RecentHours));

        // The remainder of a mains meter needs what this load really used.
        if (isOff && hours.HasMainsAbove(name))
            load.OverwriteWith(readings);
        if (hours.KwhInMains(name) is { } inMains)
            load.OverwriteWith(clock.ToLocal(inMains));
        return load;
    }

    private Load AddLeaf(int node, double[] readings, bool showsExport)
    {
        var history = NodeHistory.FromReadings(readings, weeks, RecentHours) with { ShowsExport = showsExport };
        histories[node] = history;
        if (history.Kwh.Length == 0)
            return ZeroLoad();
        var load = new Load(readings, history.Extend(0, readings.Length), new double[readings.Length]);
        load.Size = history.Kwh.Average(Math.Abs);
        Array.Fill(load.SizeEstimated, load.Size);
        load.OverwriteWith(readings);
        return load;
    }

    private Load AddRemainder(int node, double[] mains, Load submeters)
    {
        var remainder = new double[mains.Length];
        var measured = new double[mains.Length];
        for (var hour = 0; hour < mains.Length; hour++)
        {
            remainder[hour] = Actuals.Remainder(mains[hour], submeters.Estimated[hour]);

            // An hour with an estimated submeter cannot show export, unless the mains meter itself runs backwards.
            measured[hour] = mains[hour] < 0 || !double.IsNaN(submeters.Measured[hour]) ? remainder[hour] : double.NaN;
        }
        return AddLeaf(node, remainder, ExportDetector.ShowsInRemainder(measured, mains, RecentHours));
    }

    private Load ZeroLoad() => new(new double[clock.HistoryHours], new double[clock.HistoryHours], new double[clock.HistoryHours]);

    /// <summary>A node's load in every hour of the table.</summary>
    /// <param name="Measured">The kWh, or NaN where any of the node's meters is missing.</param>
    /// <param name="Estimated">The kWh with the missing meters estimated.</param>
    /// <param name="SizeEstimated">The <see cref="Size"/> of the meters that are missing.</param>
    private sealed record Load(double[] Measured, double[] Estimated, double[] SizeEstimated)
    {
        /// <summary>The sum of the mean kWh of the node's meters.</summary>
        public double Size { get; set; }

        // A parent's hour counts as estimated only if most of its load is, so one small silent meter does not matter.
        public bool[] MostlyEstimated(Range rows) => Array.ConvertAll(SizeEstimated[rows], size => size > Size / 2);

        public void Add(Load part)
        {
            Size += part.Size;
            for (var hour = 0; hour < Measured.Length; hour++)
            {
                Measured[hour] += part.Measured[hour];
                Estimated[hour] += part.Estimated[hour];
                SizeEstimated[hour] += part.SizeEstimated[hour];
            }
        }

        public void OverwriteWith(double[] readings)
        {
            for (var hour = 0; hour < readings.Length; hour++)
            {
                if (!double.IsNaN(readings[hour]))
                {
                    Measured[hour] = readings[hour];
                    Estimated[hour] = readings[hour];
                    SizeEstimated[hour] = 0;
                }
            }
        }
    }
}
