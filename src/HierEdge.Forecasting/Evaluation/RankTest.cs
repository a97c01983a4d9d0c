using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Evaluation;

/// <summary>
/// Friedman's test and Nemenyi's critical distance (Demšar, 2006), with the methods ranked at each node by absolute error. Both take
/// the nodes to be independent, which parents and their children are not, so they overstate the evidence.
/// </summary>
public sealed class RankTest
{
    private const int MinMethods = 3;

    // Errors that differ by less than this share are a tie, because reconciling can change a forecast by rounding alone.
    private const double Tie = 1e-9;

    /// <summary>Takes the errors by node and method.</summary>
    internal RankTest(IReadOnlyList<ForecastMethod> methods, double[][] errors)
    {
        var count = methods.Count;
        var middle = (methods.Count + 1) / 2.0;
        var ranks = Array.ConvertAll(errors, node => Array.ConvertAll(node, own =>
            middle + node.Sum(other => Math.Abs(own - other) <= Tie * Math.Max(own, other) ? 0 : Math.Sign(own - other)) / 2.0));
        Nodes = errors.Length;
        MeanRanks = [.. methods.Select((method, index) => (Method: method, Rank: ranks.Average(node => node[index])))
            .OrderBy(each => each.Rank)];

        // Dividing by the spread that the ranks really have corrects for ties.
        var spread = ranks.Sum(node => node.Sum(rank => Math.Pow(rank - middle, 2)));
        ChiSquared = spread > 0 ? (count - 1) * MeanRanks.Sum(each => Math.Pow(Nodes * (each.Rank - middle), 2)) / spread : 0;
        PValue = Distributions.ChiSquaredTail(ChiSquared, count - 1);
        CriticalDistance = Distributions.NormalRangeQuantile(0.95, count) * Math.Sqrt(count * (count + 1.0) / (12 * Nodes));
    }

    /// <summary>Each method's mean rank over the nodes, best first. Rank 1 is the least error, and ties share their ranks.</summary>
    public IReadOnlyList<(ForecastMethod Method, double Rank)> MeanRanks { get; }

    /// <summary>How many nodes were ranked.</summary>
    public int Nodes { get; }

    /// <summary>Friedman's statistic, corrected for ties.</summary>
    public double ChiSquared { get; }

    /// <summary>The chance of ranks this uneven if the methods were equally good.</summary>
    public double PValue { get; }

    /// <summary>Two methods whose mean ranks are further apart than this differ at the 5% level.</summary>
    public double CriticalDistance { get; }

    /// <summary>Takes the errors by method and node. Returns null if there are too few of either to rank.</summary>
    internal static RankTest? Of(IReadOnlyList<ForecastMethod> methods, double[][] byMethod)
    {
        double[][] byNode = [.. byMethod[0].Select((_, node) => Array.ConvertAll(byMethod, errors => errors[node]))];
        return methods.Count >= MinMethods && byNode.Length > 1 ? new RankTest(methods, byNode) : null;
    }
}
