using System.Buffers;
using System.Runtime.Intrinsics;
using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Models.Mapa;

/// <summary>Writes to <c>levels[k - 1]</c> the last level of least-squares smoothing of the means of k values.</summary>
internal delegate void LevelFinder(ReadOnlySpan<double> series, Span<double> levels);

/// <summary>The plain and the tuned <see cref="LevelFinder"/>. Both leave out the oldest values, so the last bucket is full.</summary>
internal static class LevelAtEachAggregation
{
    public static LevelFinder Fastest { get; } = Vector256.IsHardwareAccelerated ? Tuned<Lanes256> : Tuned<Lanes128>;

    public static void Plain(ReadOnlySpan<double> series, Span<double> levels)
    {
        var sums = new RunningSums(series);
        for (var size = 1; size <= levels.Length; size++)
        {
            var (count, skipped) = Math.DivRem(series.Length, size);
            var buckets = new double[count];
            for (var bucket = 0; bucket < count; bucket++)
                buckets[bucket] = sums.Mean(skipped + bucket * size, size);
            levels[size - 1] = Ses.Fit(buckets).Level;
        }
    }

    public static void Tuned<TLanes>(ReadOnlySpan<double> series, Span<double> levels) where TLanes : struct, ILanes<TLanes>
    {
        var sumsBuffer = ArrayPool<double>.Shared.Rent(series.Length + 1);
        var bucketsBuffer = ArrayPool<float>.Shared.Rent(series.Length);
        var sums = new RunningSums(series, sumsBuffer);
        var ses = new SesAtEveryAlpha<TLanes>();

        // The buckets are centred and scaled, so that they fit single precision in any unit.
        var spread = Spread(series);
        for (var size = 1; size <= levels.Length; size++)
        {
            var (count, skipped) = Math.DivRem(series.Length, size);
            var buckets = bucketsBuffer.AsSpan(0, count);
            var mean = sums.CentredMeans(skipped, size, spread, buckets);
            ses.Fit(buckets);
            levels[size - 1] = mean + spread * Quartic.ValueAtLowest(ses.SquaredErrors, ses.LastLevels);
        }
        ArrayPool<double>.Shared.Return(sumsBuffer);
        ArrayPool<float>.Shared.Return(bucketsBuffer);
    }

    /// <summary>Returns the greatest distance from the first value, but never so small that its inverse is infinite.</summary>
    private static double Spread(ReadOnlySpan<double> series)
    {
        var spread = 1e-300;
        foreach (var value in series)
            spread = double.MaxNative(spread, Math.Abs(value - series[0]));
        return spread;
    }
}
