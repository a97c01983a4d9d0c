using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace HierEdge.Forecasting.Numerics;

/// <summary>
/// The mean of the values that hold the middle fifth of the weight. It ignores odd days as a median does, but does not jump
/// from one value to the next when a weight changes a little.
/// </summary>
internal static class SoftMedian
{
    private const double From = 0.4;
    private const double To = 0.6;

    /// <summary>Sorts a few values, and writes each one's earlier index to <paramref name="order"/>.</summary>
    public static void Sort(Span<double> values, Span<int> order)
    {
        for (var next = 0; next < values.Length; next++)
        {
            var value = values[next];
            var place = next;
            for (; place > 0 && values[place - 1] > value; place--)
            {
                values[place] = values[place - 1];
                order[place] = order[place - 1];
            }
            values[place] = value;
            order[place] = next;
        }
    }

    /// <summary>
    /// Returns the soft median of values that <see cref="Sort"/> has sorted. The weights are still in the order before sorting.
    /// </summary>
    public static double Of(ReadOnlySpan<double> sorted, ReadOnlySpan<int> order, ReadOnlySpan<double> weights)
    {
        double total = 0;
        double sum = 0;
        double below = 0;
        foreach (var weight in weights)
            total += weight;
        var from = From * total;
        var to = To * total;
        var counted = from;
        for (var place = 0; counted < to; place++)
        {
            below += weights[order[place]];
            var reached = double.MinNative(double.MaxNative(below, from), to);
            sum += sorted[place] * (reached - counted);
            counted = reached;
        }
        return sum / (to - from);
    }

    /// <summary>Returns the soft medians under four sets of weights at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Of(ReadOnlySpan<double> sorted, ReadOnlySpan<int> order, ReadOnlySpan<Vector256<double>> weights)
    {
        Vector256<double> total = default;
        Vector256<double> sum = default;
        Vector256<double> below = default;
        foreach (var weight in weights)
            total += weight;
        var from = From * total;
        var to = To * total;
        var counted = from;
        for (var place = 0; place < sorted.Length; place++)
        {
            below += weights[order[place]];
            var reached = Vector256.MinNative(Vector256.MaxNative(below, from), to);
            sum += sorted[place] * (reached - counted);
            counted = reached;
        }
        return sum / (to - from);
    }

    public static double OfThree(double first, double second, double third) =>
        double.MaxNative(double.MinNative(first, second), double.MinNative(double.MaxNative(first, second), third));
}
