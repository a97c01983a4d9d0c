using HierEdge.Forecasting.Reconciliation.LeastSquares;
using HierEdge.Forecasting.Reconciliation.Penalised;
using HierEdge.Forecasting.Reconciliation.TopDown;

namespace HierEdge.Forecasting.Reconciliation;

/// <summary>Every reconciler, by the name that users choose it by.</summary>
internal static class ReconcilerTable
{
    private static readonly (string Name, IReconciler Reconciler)[] Rows =
    [
        ("auto", new AutoReconciler()),
        ("none", new Unreconciled()),
        ("bottom-up", new BottomUp()),
        ("top-down", HistoricalProportions.AverageOfProportions),
        ("top-down-averages", HistoricalProportions.ProportionOfAverages),
        ("top-down-forecast", ForecastProportions.TopDown),
        ("middle-out", ForecastProportions.MiddleOut),
        ("ols", WeightedLeastSquares.Ordinary),
        ("wls-struct", WeightedLeastSquares.ByStructure),
        ("wls-var", WeightedLeastSquares.ByVariance),
        ("mint-sample", MinT.Sample),
        ("mint-shrink", MinT.Shrink),
        ("mint-reg", new ElasticNetReconciler()),
        ("chf", PatternReconciler.Plain),
        ("chf-reg", PatternReconciler.Penalised),
    ];

    public static IReadOnlyList<string> Names { get; } = [.. Rows.Select(row => row.Name)];

    public static IReconciler Find(string name) =>
        Array.Find(Rows, row => row.Name == name).Reconciler
        ?? throw new ArgumentException($"There is no reconciliation '{name}'. Choose one of: {string.Join(", ", Names)}.");
}
