using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Alerts;

/// <summary>What every node used in the latest hours. A sum or a remainder is known only if all of its meters are.</summary>
internal sealed class RecentHours
{
    private readonly double[][] kwh;

    /// <param name="site">The nodes.</param>
    /// <param name="meters">A column for each meter, which ends with the last closed hour.</param>
    /// <param name="maxHours">How many of the latest hours to keep.</param>
    public RecentHours(Site site, HourlyTable meters, int maxHours = int.MaxValue)
    {
        var tree = site.Hierarchy;
        var hours = Math.Min(maxHours, meters.Hours);
        Start = meters.End.AddHours(-hours);
        End = meters.End;
        kwh = new double[tree.Count][];
        foreach (var (column, meter) in meters.Columns.Index())
            kwh[tree.IndexOf(meter)] = meters[column][^hours..].ToArray();

        // Children have higher numbers than their parents, so counting down sums the children first.
        for (var node = tree.Count - 1; node >= 0; node--)
        {
            if (!tree.IsRemainder(node))
                kwh[node] ??= Sum(tree.ChildrenOf(node), hours);
        }
        foreach (var node in tree.Leaves.Where(tree.IsRemainder))
        {
            var mains = tree.ParentOf(node);
            var submeters = Sum(tree.ChildrenOf(mains).Where(child => child != node), hours);
            kwh[node] = [.. kwh[mains].Zip(submeters, (whole, parts) => whole - parts)];
        }
    }

    public DateTimeOffset Start { get; }

    public DateTimeOffset End { get; }

    /// <summary>
    /// One meter's hours as the rules judge them. An estimate counts only if models use it too. A measured hour counts even if it looks
    /// stuck, because such hours are what alerts are for.
    /// </summary>
    public static double[] Read(Site site, KnownHours known, string meter, DateTimeOffset start, DateTimeOffset end)
    {
        var table = ModelHistory.Of(meter, known.Read(meter, start, end), start, end);
        double[] kwh = [.. table[0].ToArray().Select(value => double.IsFinite(value) ? value : double.NaN)];
        if (table.Estimated(0).IsEmpty)
            return kwh;

        var measured = ModelHistory.ReadAndJudge(site, known, meter, start, end).Measured.Table[0][^kwh.Length..];
        for (var hour = 0; hour < kwh.Length; hour++)
            kwh[hour] = table.Estimated(0)[hour] ? measured[hour] : kwh[hour];
        return kwh;
    }

    /// <summary>What a node used in an hour. NaN if that is not known.</summary>
    public double Kwh(int node, DateTimeOffset hour) =>
        hour >= Start && hour < End ? kwh[node][(int)(hour - Start).TotalHours] : double.NaN;

    /// <summary>The hours since an instant in which a node's use is known, the oldest first.</summary>
    public IEnumerable<(DateTimeOffset Hour, double Kwh)> Since(int node, DateTimeOffset from) =>
        kwh[node].Select((used, index) => (Hour: Start.AddHours(index), Kwh: used))
            .Where(known => known.Hour >= from && double.IsFinite(known.Kwh));

    /// <summary>The unbroken run of hours that pass a test and lead up to now, the oldest first.</summary>
    public List<(DateTimeOffset Hour, double Kwh)> LatestRun(int node, Func<DateTimeOffset, double, bool> passes)
    {
        // The last hour may be missing only because a device that reports hourly has not sent it yet.
        var hour = End.AddHours(double.IsFinite(Kwh(node, End.AddHours(-1))) ? -1 : -2);
        List<(DateTimeOffset, double)> run = [];
        for (; Kwh(node, hour) is var used && double.IsFinite(used) && passes(hour, used); hour = hour.AddHours(-1))
            run.Add((hour, used));
        run.Reverse();
        return run;
    }

    private double[] Sum(IEnumerable<int> nodes, int hours)
    {
        var sum = new double[hours];
        foreach (var node in nodes)
        {
            for (var hour = 0; hour < hours; hour++)
                sum[hour] += kwh[node][hour];
        }
        return sum;
    }
}
