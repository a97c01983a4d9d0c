namespace HierEdge.Forecasting.Numerics;

/// <summary>Quantiles by selection, which is several times quicker than sorting.</summary>
internal static class Quantile
{
    public static double Median(Span<double> scratch) => Of(scratch, 0.5);

    /// <summary>
    /// Returns a quantile of finite values, and reorders them. NaN is skipped, and is the result if there is no other value.
    /// </summary>
    public static double Of(Span<double> scratch, double share)
    {
        var values = scratch[..MoveToFront(scratch, atMost: double.PositiveInfinity)];
        if (values.IsEmpty)
            return double.NaN;
        var position = share * (values.Length - 1);
        var rank = (int)position;
        Select(values, rank);
        if (position == rank)
            return values[rank];

        var next = values[^1];
        foreach (var value in values[(rank + 1)..])
            next = double.MinNative(next, value);
        return values[rank] + (position - rank) * (next - values[rank]);
    }

    /// <summary>Puts the value of a rank in its place, with none larger before it and none smaller after it.</summary>
    private static void Select(Span<double> values, int rank)
    {
        // Every round sets aside at least the pivot.
        while (values.Length > 1)
        {
            var pivot = values[rank];
            var smaller = MoveToFront(values, atMost: Math.BitDecrement(pivot));
            if (rank < smaller)
            {
                values = values[..smaller];
                continue;
            }
            var settled = smaller + MoveToFront(values[smaller..], atMost: pivot);
            if (rank < settled)
                return;
            values = values[settled..];
            rank -= settled;
        }
    }

    /// <summary>
    /// Moves the values up to a limit to the front, and counts them. It swaps every value, because a branch would often be mispredicted.
    /// </summary>
    private static int MoveToFront(Span<double> values, double atMost)
    {
        var count = 0;
        for (var index = 0; index < values.Length; index++)
        {
            var value = values[index];
            values[index] = values[count];
            values[count] = value;
            count += value <= atMost ? 1 : 0;
        }
        return count;
    }
}
