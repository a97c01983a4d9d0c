using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace HierEdge.Forecasting.Models.Mapa;

/// <summary>The polynomial through five neighbours on a grid. It reads a smooth curve between the grid's points.</summary>
internal readonly struct Quartic
{
    private const int NewtonSteps = 2;

    // Costs closer than this share differ by rounding alone.
    private const double Tie = 1e-5;

    private readonly double c0, c1, c2, c3, c4;

    /// <summary>Fits the five points around <paramref name="middle"/>. The polynomial's argument is the distance from that point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Quartic(ReadOnlySpan<float> curve, int middle)
    {
        var five = curve.Slice(middle - 2, 5);
        c0 = five[2];
        double nearOdd = (double)five[3] - five[1];
        double nearEven = (double)five[3] + five[1] - 2 * c0;
        double farOdd = (double)five[4] - five[0];
        double farEven = (double)five[4] + five[0] - 2 * c0;
        c1 = (8 * nearOdd - farOdd) * (1.0 / 12);
        c2 = (16 * nearEven - farEven) * (1.0 / 24);
        c3 = (farOdd - 2 * nearOdd) * (1.0 / 12);
        c4 = (farEven - 4 * nearEven) * (1.0 / 24);
    }

    /// <summary>
    /// Finds where the positive costs are lowest on a grid of 5 to 32 points, and returns the value there. Every local minimum is
    /// refined. The lowest is used, or the first of a tie.
    /// </summary>
    public static double ValueAtLowest(ReadOnlySpan<float> costs, ReadOnlySpan<float> values)
    {
        var lowest = double.PositiveInfinity;
        var bestMiddle = 2;
        var bestOffset = double.NaN;
        for (var dips = Dips(costs); dips != 0; dips &= dips - 1)
        {
            var dip = BitOperations.TrailingZeroCount(dips);
            var middle = Math.Clamp(dip, 2, costs.Length - 3);
            var quartic = new Quartic(costs, middle);
            var offset = quartic.BottomNear(dip - middle);
            if (quartic.At(offset) is var cost && cost < lowest * (1 - Tie))
            {
                lowest = cost;
                bestMiddle = middle;
                bestOffset = offset;
            }
        }
        return new Quartic(values, bestMiddle).At(bestOffset);
    }

    /// <summary>Returns a bit for each point that is below the one before it, and not above the one after it.</summary>
    private static uint Dips(ReadOnlySpan<float> curve)
    {
        var falls = 1u;
        for (var next = 1; next < curve.Length; next += 4)
        {
            var first = Math.Min(next, curve.Length - 4);
            var isLower = Vector128.LessThan(Vector128.Create(curve[first..]), Vector128.Create(curve[(first - 1)..]));
            falls |= isLower.ExtractMostSignificantBits() << first;
        }
        return falls & ~(falls >> 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double At(double x) => c0 + x * c1 + x * x * (c2 + x * c3 + x * x * c4);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double BottomNear(int start)
    {
        double x = start;
        double low = Math.Max(start - 1, -2);
        double high = Math.Min(start + 1, 2);
        for (var step = 0; step < NewtonSteps; step++)
        {
            var slope = c1 + x * (2 * c2) + x * x * (3 * c3 + x * (4 * c4));
            var curvature = 2 * c2 + x * (6 * c3) + x * x * (12 * c4);
            if (curvature <= 0 || double.IsNaN(curvature) || (x == low && slope >= 0))
                break;
            x = double.MinNative(double.MaxNative(x - slope / curvature, low), high);
        }
        return x;
    }
}
