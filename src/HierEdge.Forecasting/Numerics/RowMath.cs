using System.Numerics;
using System.Runtime.InteropServices;

namespace HierEdge.Forecasting.Numerics;

/// <summary>The vectorised loops that MinT and the regressions spend their time in.</summary>
internal static class RowMath
{
    /// <summary>The sum of products over the length of <paramref name="left"/>.</summary>
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        var lefts = Vectors(left);
        var rights = Vectors(right);
        var sums = Vector<double>.Zero;
        for (var i = 0; i < lefts.Length; i++)
            sums = Vector.MultiplyAddEstimate(lefts[i], rights[i], sums);
        var sum = Vector.Sum(sums);
        for (var i = lefts.Length * Vector<double>.Count; i < left.Length; i++)
            sum += left[i] * right[i];
        return sum;
    }

    /// <summary>Adds a multiple of <paramref name="source"/> to every element of <paramref name="target"/>.</summary>
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        var targets = MemoryMarshal.Cast<double, Vector<double>>(target);
        var sources = Vectors(source);
        var factors = new Vector<double>(factor);
        for (var i = 0; i < targets.Length; i++)
            targets[i] = Vector.MultiplyAddEstimate(factors, sources[i], targets[i]);
        for (var i = targets.Length * Vector<double>.Count; i < target.Length; i++)
            target[i] += factor * source[i];
    }

    /// <summary>Multiplies element by element, over the length of <paramref name="target"/>.</summary>
    public static void Multiply(Span<double> target, ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        var targets = MemoryMarshal.Cast<double, Vector<double>>(target);
        var lefts = Vectors(left);
        var rights = Vectors(right);
        for (var i = 0; i < targets.Length; i++)
            targets[i] = lefts[i] * rights[i];
        for (var i = targets.Length * Vector<double>.Count; i < target.Length; i++)
            target[i] = left[i] * right[i];
    }

    /// <summary>The dot product of every pair of equally long rows.</summary>
    public static double[][] Gram(double[][] rows, CancellationToken cancellation)
    {
        var gram = Array.ConvertAll(rows, _ => new double[rows.Length]);
        Span<double> dots = stackalloc double[4];

        // Four rows stay in the cache while the others pass by, and their sums do not wait for each other.
        for (var first = 0; first < rows.Length; first += dots.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            var last = Math.Min(first + 3, rows.Length - 1);
            double[][] four = [rows[first], rows[Math.Min(first + 1, last)], rows[Math.Min(first + 2, last)], rows[last]];
            for (var other = 0; other <= last; other++)
            {
                DotFour(rows[other], four, dots);
                for (var row = first; row <= last; row++)
                {
                    gram[row][other] = dots[row - first];
                    gram[other][row] = dots[row - first];
                }
            }
        }
        return gram;
    }

    private static void DotFour(ReadOnlySpan<double> row, double[][] four, Span<double> dots)
    {
        var values = Vectors(row);
        var a = Vectors(four[0])[..values.Length];
        var b = Vectors(four[1])[..values.Length];
        var c = Vectors(four[2])[..values.Length];
        var d = Vectors(four[3])[..values.Length];
        Vector<double> sumA = default;
        Vector<double> sumB = default;
        Vector<double> sumC = default;
        Vector<double> sumD = default;
        for (var i = 0; i < values.Length; i++)
        {
            var value = values[i];
            sumA = Vector.MultiplyAddEstimate(value, a[i], sumA);
            sumB = Vector.MultiplyAddEstimate(value, b[i], sumB);
            sumC = Vector.MultiplyAddEstimate(value, c[i], sumC);
            sumD = Vector.MultiplyAddEstimate(value, d[i], sumD);
        }
        dots[0] = Vector.Sum(sumA);
        dots[1] = Vector.Sum(sumB);
        dots[2] = Vector.Sum(sumC);
        dots[3] = Vector.Sum(sumD);
        for (var i = values.Length * Vector<double>.Count; i < row.Length; i++)
        {
            for (var each = 0; each < dots.Length; each++)
                dots[each] += row[i] * four[each][i];
        }
    }

    private static ReadOnlySpan<Vector<double>> Vectors(ReadOnlySpan<double> row) => MemoryMarshal.Cast<double, Vector<double>>(row);
}
