using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Patterns;

/// <summary>Points assigned to centres by Lloyd's algorithm.</summary>
/// <param name="Groups">The indexes of each group's points. No group is empty.</param>
/// <param name="Centres">The mean of each group.</param>
/// <param name="Scatter">The sum of the points' squared distances from their centres.</param>
/// <param name="HasSettled">False if points were still changing groups at the last round.</param>
internal sealed record KMeans(int[][] Groups, double[][] Centres, double Scatter, bool HasSettled)
{
    public const int MaxRounds = 300;

    public static KMeans From(double[][] points, double[][] centres)
    {
        int[][] groups = [];
        var hasSettled = false;
        for (var round = 0; round < MaxRounds && !hasSettled; round++)
        {
            var next = Assign(points, centres);
            hasSettled = next.Length == groups.Length && next.Zip(groups).All(pair => pair.First.AsSpan().SequenceEqual(pair.Second));
            groups = next;
            centres = Array.ConvertAll(groups, group => Mean(Array.ConvertAll(group, point => points[point])));
        }
        var scatter = groups.Zip(centres, (group, centre) => group.Sum(point => SquaredDistance(points[point], centre))).Sum();
        return new KMeans(groups, centres, scatter, hasSettled);
    }

    public static double[] Mean(double[][] points)
    {
        var mean = new double[points[0].Length];
        foreach (var point in points)
            RowMath.AddScaled(mean, 1.0 / points.Length, point);
        return mean;
    }

    public static double SquaredDistance(double[] a, double[] b)
    {
        double sum = 0;
        for (var i = 0; i < a.Length; i++)
            sum += (a[i] - b[i]) * (a[i] - b[i]);
        return sum;
    }

    private static int[][] Assign(double[][] points, double[][] centres)
    {
        var halfSquares = Array.ConvertAll(centres, centre => RowMath.Dot(centre, centre) / 2);
        var groups = Array.ConvertAll(centres, _ => new List<int>());
        for (var point = 0; point < points.Length; point++)
        {
            var nearest = 0;
            var min = double.PositiveInfinity;
            for (var centre = 0; centre < centres.Length; centre++)
            {
                var distance = halfSquares[centre] - RowMath.Dot(points[point], centres[centre]);
                if (distance < min)
                {
                    nearest = centre;
                    min = distance;
                }
            }
            groups[nearest].Add(point);
        }
        return [.. groups.Where(group => group.Count > 0).Select(group => group.ToArray())];
    }
}
