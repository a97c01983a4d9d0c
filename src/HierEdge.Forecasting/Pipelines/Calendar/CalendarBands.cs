using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Pipelines.Calendar;

/// <summary>
/// Learns p10 and p90 from a few earlier origins. A node's own errors give their mean size. All nodes together give the multiple of that
/// size which holds 80% of errors. Each origin is compared with the size at the other origins, which widens the band when errors are few.
/// </summary>
internal sealed class CalendarBands
{
    private const int MinRatios = 5;

    // This is the 80th percentile of the absolute value of a normal error, divided by its mean.
    private const double NormalWidth = 1.606;

    private readonly double[] sizes;
    private readonly double width;
    private readonly int period;

    /// <summary>Takes the errors by node, origin and step ahead. NaN is unknown.</summary>
    public CalendarBands(double[][][] errors, int period)
    {
        this.period = period;
        sizes = new double[errors.Length];
        List<double> ratios = [];
        foreach (var (node, origins) in errors.Index())
        {
            var scaledErrors = Array.ConvertAll(origins, origin =>
                origin.Select((error, step) => Math.Abs(error) / Growth(step)).Where(double.IsFinite).ToArray());
            sizes[node] = scaledErrors.SelectMany(scaled => scaled).DefaultIfEmpty(double.NaN).Average();
            foreach (var judged in scaledErrors)
            {
                var size = scaledErrors.Where(other => other != judged).SelectMany(scaled => scaled).DefaultIfEmpty().Average();
                if (size > 0)
                    ratios.AddRange(judged.Select(scaled => scaled / size));
            }
        }
        width = ratios.Count < MinRatios ? NormalWidth : Quantile.Of(ratios.ToArray(), 0.8);
    }

    /// <summary>Returns the band around a node's forecast, or null if the node has no past errors.</summary>
    public Band? Around(int node, double[] forecast) => double.IsNaN(sizes[node]) ? null : new Band(
        [.. forecast.Select((value, step) => value - width * sizes[node] * Growth(step))],
        [.. forecast.Select((value, step) => value + width * sizes[node] * Growth(step))]);

    /// <summary>Errors are taken to grow with the horizon as those of a seasonal random walk do.</summary>
    private double Growth(int step) => Math.Sqrt(1 + step / period);
}
