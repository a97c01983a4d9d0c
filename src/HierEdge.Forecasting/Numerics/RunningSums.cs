namespace HierEdge.Forecasting.Numerics;

/// <summary>Gives the mean of any stretch of a series, in constant time.</summary>
internal readonly struct RunningSums
{
    private readonly double[] sums;

    /// <param name="series">At least one value.</param>
    /// <param name="buffer">Room for the sums, longer than the series. By default a new array is made.</param>
    public RunningSums(ReadOnlySpan<double> series, double[]? buffer = null)
    {
        var offset = series[0];
        var totals = buffer ?? new double[series.Length + 1];
        var sum = 0.0;
        totals[0] = 0;
        for (var i = 0; i < series.Length; i++)
        {
            sum += series[i] - offset;
            totals[i + 1] = sum;
        }
        Offset = offset;
        sums = totals;
    }

    /// <summary>The first value. Summing distances from it keeps a constant series exact.</summary>
    public double Offset { get; }

    public double Mean(int start, int length) => Offset + SumAboveOffset(start, length) / length;

    /// <summary>The sum of a stretch's distances from <see cref="Offset"/>.</summary>
    public double SumAboveOffset(int start, int length) => sums[start + length] - sums[start];

    /// <summary>
    /// Splits the series into consecutive stretches, and writes each one's mean as its distance from the overall mean, in units. Returns
    /// the overall mean.
    /// </summary>
    public double CentredMeans(int start, int length, double unit, Span<float> means)
    {
        var totals = sums;
        var centre = SumAboveOffset(start, means.Length * length) / means.Length;
        var scale = 1 / (unit * length);
        var before = totals[start];
        foreach (ref var mean in means)
        {
            start += length;
            var after = totals[start];
            mean = (float)((after - before - centre) * scale);
            before = after;
        }
        return Offset + centre / length;
    }
}
