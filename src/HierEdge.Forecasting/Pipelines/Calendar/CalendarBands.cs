using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Pipelines.Calendar;

/// <summary>
/// p10 and p90 from a handful of earlier origins. A node's own errors give the size. How many sizes hold 80% is learned from all
/// nodes together, judging each origin by the size at the others, which allows for how little a few errors tell.
/// </summary>
internal sealed class CalendarBands
{
    private const int MinRatios = 5;

    // The 80% point of the absolute value of a normal error, over its mean.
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

    /// <summary>Null for a node with no errors to go by.</summary>
    public Band? Around(int node, double[] forecast) => double.IsNaN(sizes[node]) ? null : new Band(
        [.. forecast.Select((value, step) => value - width * sizes[node] * Growth(step))],
        [.. forecast.Select((value, step) => value + width * sizes[node] * Growth(step))]);

    /// <summary>As the errors of a seasonal random walk grow.</summary>
    private double Growth(int step) => Math.Sqrt(1 + step / period);
}
