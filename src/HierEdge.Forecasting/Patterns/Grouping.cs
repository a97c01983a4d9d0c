using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Patterns;

/// <summary>Leaves grouped by their weekly shapes: PCA, then X-means. Indexes are those of the shapes.</summary>
/// <param name="Groups">The groups, each with at least two members.</param>
/// <param name="Rest">The leaves that fit no group.</param>
/// <param name="Correlations">Each shape's correlation with the mean of the others in its cluster, or null if there are no others.</param>
/// <param name="DistancesKwh">How far each mean week lies from the nearest group's shape, when that is scaled to the week's size.</param>
/// <param name="Notes">A note for each fallback.</param>
internal sealed record Grouping(int[][] Groups, int[] Rest, double?[] Correlations, double[] DistancesKwh, IReadOnlyList<string> Notes)
{
    // The bounds are the numbers that Pang and others (2018) used for 3,000 homes.
    private const int MaxComponents = 50;
    private const int MaxGroups = 32;
    private const double VarianceKept = 0.9;

    // Below this correlation, a group's shape explains less than a quarter of the variance of a meter's shape.
    private const double MinCorrelation = 0.5;

    // Shapes this far apart have a correlation of 0.98.
    private const double Resolution = 0.2;

    public static Grouping Of(WeeklyShape[] shapes, CancellationToken cancellation, int seed = 1)
    {
        int[] all = [.. Enumerable.Range(0, shapes.Length)];
        double[] Centre(int[] group) => KMeans.Mean(Array.ConvertAll(group, leaf => shapes[leaf].Unit));

        List<string> notes = [];
        var clusters = Cluster(shapes, Array.FindAll(all, leaf => shapes[leaf].ReasonForNoShape is null), seed, notes, cancellation);
        var correlations = new double?[shapes.Length];
        foreach (var cluster in clusters.Where(cluster => cluster.Length > 1))
        {
            var centre = Centre(cluster);
            foreach (var leaf in cluster)
                correlations[leaf] = CorrelationWithOthers(shapes[leaf].Unit, centre, cluster.Length);
        }

        int[][] groups = [.. clusters
            .Select(cluster => Array.FindAll(cluster, leaf => correlations[leaf] >= MinCorrelation))
            .Where(group => group.Length > 1)];
        var centres = Array.ConvertAll(groups, Centre);

        // If there is no group or no shape, the distance is measured from a flat week.
        var distances = Array.ConvertAll(shapes, shape => shape.SpreadKwh * (shape.ReasonForNoShape is null && centres.Length > 0
            ? Math.Sqrt(centres.Min(centre => KMeans.SquaredDistance(shape.Unit, centre)))
            : 1));
        return new Grouping(groups, [.. all.Except(groups.SelectMany(group => group))], correlations, distances, notes);
    }

    private static int[][] Cluster(WeeklyShape[] shapes, int[] shaped, int seed, List<string> notes, CancellationToken cancellation)
    {
        if (shaped.Length == 0)
            return [];
        var points = Array.ConvertAll(shaped, leaf => shapes[leaf].Unit);
        var scores = PrincipalComponents.Scores(points, VarianceKept, MaxComponents, cancellation);
        if (scores is null)
            notes.Add("The principal components did not converge, so the weekly shapes were grouped as they are.");
        var fit = new XMeans(MaxGroups, Resolution, seed).Cluster(scores ?? points, cancellation);
        if (!fit.HasSettled)
            notes.Add($"The groups had not settled after {KMeans.MaxRounds} rounds, so the last round's were used.");
        return Array.ConvertAll(fit.Groups, group => Array.ConvertAll(group, point => shaped[point]));
    }

    private static double CorrelationWithOthers(double[] unit, double[] centre, int members)
    {
        double[] others = [.. centre];
        RowMath.AddScaled(others, -1.0 / members, unit);
        var length = Math.Sqrt(RowMath.Dot(others, others));
        return length > 0 ? Math.Clamp(RowMath.Dot(unit, others) / length, -1, 1) : 0;
    }
}
