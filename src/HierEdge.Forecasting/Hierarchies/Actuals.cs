using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Hierarchies;

/// <summary>What each node really used, in real hours and with nothing estimated.</summary>
internal sealed class Actuals(Hierarchy hierarchy, Dictionary<string, double[]> meters)
{
    /// <summary>A difference below this share of the numbers involved comes from floating-point arithmetic.</summary>
    public const double Rounding = 1e-12;

    public Actuals(Hierarchy hierarchy, HourlyTable table)
        : this(hierarchy, table.ByName())
    {
    }

    /// <summary>Returns the kWh by node and hour from an origin on. NaN marks an hour that must not be scored.</summary>
    public double[][] From(int origin, int hours)
    {
        var kwh = new double[hierarchy.Count][];
        for (var node = hierarchy.Count - 1; node >= 0; node--)
        {
            if (hierarchy.IsRemainder(node))
                continue;
            var children = hierarchy.ChildrenOf(node);
            var parts = new double[hours];
            foreach (var child in children.Where(child => !hierarchy.IsRemainder(child)))
            {
                for (var hour = 0; hour < hours; hour++)
                    parts[hour] += kwh[child][hour];
            }

            // Without its own reading a metered parent is unknown, since its submeters leave out the remainder.
            kwh[node] = meters.TryGetValue(hierarchy.Nodes[node], out var meter) ? Readings(meter, origin, hours) : parts;
            if (children is [.., var last] && hierarchy.IsRemainder(last))
                kwh[last] = [.. kwh[node].Zip(parts, Remainder)];
        }
        return kwh;
    }

    // A meter with no reading before the origin could not be forecast by any method, so it is not scored.
    private static double[] Readings(double[] meter, int origin, int hours)
    {
        var hasStarted = Array.FindIndex(meter, 0, origin, HourlyTable.IsReading) >= 0;
        return Array.ConvertAll(meter[origin..(origin + hours)], kwh => hasStarted && HourlyTable.IsReading(kwh) ? kwh : double.NaN);
    }

    /// <summary>Where the submeters cover the whole load, their difference from the mains is only rounding, and counts as zero.</summary>
    public static double Remainder(double mains, double submeters) =>
        Math.Abs(mains - submeters) < Rounding * Math.Abs(mains) ? 0 : mains - submeters;
}
