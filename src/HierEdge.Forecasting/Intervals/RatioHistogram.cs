namespace HierEdge.Forecasting.Intervals;

/// <summary>Finds weighted quantiles, to within 0.01, of ratios whose mean size is near 1. It is much faster than sorting them.</summary>
internal sealed class RatioHistogram
{
    private const int BinsPerUnit = 100;
    private const int ZeroBin = 6 * BinsPerUnit;

    private readonly float[] weights = new float[2 * ZeroBin + 1];
    private double total;

    public void Add(double ratio, float weight)
    {
        weights[(int)Math.Clamp(ratio * BinsPerUnit + ZeroBin + 0.5, 0, 2 * ZeroBin)] += weight;
        total += weight;
    }

    public double Quantile(double share)
    {
        var bin = 0;
        for (double below = weights[0]; below < share * total && bin < 2 * ZeroBin; below += weights[bin])
            bin++;
        return (double)(bin - ZeroBin) / BinsPerUnit;
    }
}
