namespace HierEdge.Forecasting.Patterns;

/// <summary>
/// K-means that finds its own number of groups (Pelleg and Moore, 2000). Groups are split in two where that raises the Bayesian
/// information criterion (BIC) of round Gaussian clouds of one variance, and the best grouping met on the way is kept.
/// </summary>
/// <param name="maxGroups">The most groups that the search may make.</param>
/// <param name="resolution">The distance below which points count as alike, however exactly they could be told apart.</param>
/// <param name="seed">The same seed and points give the same groups.</param>
internal sealed class XMeans(int maxGroups, double resolution, int seed)
{
    private const int TriesPerSplit = 5;
    private const int MaxRoundsWithoutGain = 6;

    public KMeans Cluster(double[][] points, CancellationToken cancellation)
    {
        var random = new Random(seed);
        var current = KMeans.From(points, [points[0]]);
        var best = current;
        var bestRound = 0;
        for (var round = 1; round < maxGroups && round - bestRound <= MaxRoundsWithoutGain && current.Groups.Length < maxGroups; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            var splits = current.Groups.Select(group => Split(Array.ConvertAll(group, point => points[point]), random)).ToArray();
            var chosen = Enumerable.Range(0, splits.Length).Where(group => splits[group].BicGain > 0)
                .OrderByDescending(group => splits[group].BicGain)
                .Take(maxGroups - splits.Length)
                // Many groups at equal distances look like one until most are split apart, so the search goes on for a few rounds without
                // a gain.
                .DefaultIfEmpty(Enumerable.Range(0, splits.Length).MaxBy(group => splits[group].ScatterGain))
                .ToHashSet();
            var centres = current.Centres.SelectMany((centre, group) => chosen.Contains(group) ? splits[group].Centres : [centre]);
            current = KMeans.From(points, [.. centres]);
            if (Bic(current) > Bic(best))
            {
                best = current;
                bestRound = round;
            }
        }

        // An early split can cut through a group, so the closest groups are joined while that raises the BIC.
        while (best.Groups.Length > 1 && JoinClosest(points, best) is var joined && Bic(joined) > Bic(best))
            best = joined;
        return best;
    }

    /// <summary>Joins the two groups whose union adds least to the scatter.</summary>
    private static KMeans JoinClosest(double[][] points, KMeans fit)
    {
        var groups = fit.Groups;
        var centres = fit.Centres;
        var (a, b) = Enumerable.Range(0, groups.Length).SelectMany(a => Enumerable.Range(0, a).Select(b => (a, b))).MinBy(pair =>
            KMeans.SquaredDistance(centres[pair.a], centres[pair.b]) / (1.0 / groups[pair.a].Length + 1.0 / groups[pair.b].Length));
        var union = KMeans.Mean([.. groups[a].Concat(groups[b]).Select(point => points[point])]);
        return KMeans.From(points, [union, .. centres.Where((_, group) => group != a && group != b)]);
    }

    private (double[][] Centres, double BicGain, double ScatterGain) Split(double[][] points, Random random)
    {
        var whole = KMeans.From(points, [points[0]]);
        var halves = Enumerable.Range(0, TriesPerSplit)
            .Select(_ => KMeans.From(points, TwoApart(points, random)))
            .Aggregate((best, next) => next.Scatter < best.Scatter ? next : best);
        return (halves.Centres, Bic(halves) - Bic(whole), whole.Scatter - halves.Scatter);
    }

    /// <summary>As in k-means++, the second point is drawn in proportion to its squared distance from the first.</summary>
    private static double[][] TwoApart(double[][] points, Random random)
    {
        var first = points[random.Next(points.Length)];
        var squares = Array.ConvertAll(points, point => KMeans.SquaredDistance(point, first));
        var left = random.NextDouble() * squares.Sum();
        var second = 0;
        while (second < points.Length - 1 && (left -= squares[second]) >= 0)
            second++;
        return [first, points[second]];
    }

    private double Bic(KMeans fit)
    {
        var points = fit.Groups.Sum(group => group.Length);
        var groups = fit.Groups.Length;
        var dimensions = fit.Centres[0].Length;
        if (points == groups)
            return double.NegativeInfinity;

        // Terms that are the same for every grouping of these points are left out.
        var variance = fit.Scatter / (points - groups) + resolution * resolution;
        var likelihood = fit.Groups.Sum(group => group.Length * Math.Log(group.Length))
            - dimensions / 2.0 * (points * Math.Log(variance) + points - groups);
        return likelihood - groups * (dimensions + 1) / 2.0 * Math.Log(points);
    }
}
