namespace HierEdge.Forecasting.Models.Mapa;

/// <summary>The alphas that are tried. Error and level are smooth enough between them to be read off a polynomial.</summary>
internal static class AlphaGrid
{
    public const int Count = 32;

    // Below about this alpha, weeks of hours are too few to tell alphas apart, so the grid stops getting finer.
    private const double FinestScale = 0.001;

    /// <summary>The value 1 - alpha for each alpha, which is the share of the level that each step keeps.</summary>
    public static readonly float[] Decays = [.. Enumerable.Range(0, Count).Select(index => (float)(1 - AlphaAt(index)))];

    /// <summary>
    /// Returns the alpha at a place on the grid. The grid is even in log(alpha / (2 - alpha)), where the curves are equally smooth
    /// everywhere.
    /// </summary>
    public static double AlphaAt(double index)
    {
        var first = Odds(Ses.MinAlpha);
        var last = Odds(Ses.MaxAlpha);
        var odds = first * Math.Pow(last / first, index / (Count - 1));
        return (2 * odds - FinestScale) / (1 + odds);

        static double Odds(double alpha) => (alpha + FinestScale) / (2 - alpha);
    }
}
