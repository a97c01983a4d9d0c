using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Reconciliation.LeastSquares;

namespace HierEdge.Forecasting.Reconciliation.Penalised;

/// <summary>
/// Clustering-based hierarchical forecasting (Pang and others, 2018): least squares on the tree of total, patterns and leaves,
/// whose leaves are then summed up the real tree.
/// </summary>
internal sealed class PatternReconciler(string name, bool isPenalised) : IReconciler
{
    private static readonly double[] Lambdas = [0, 0.1, 1, 10];

    public static PatternReconciler Plain { get; } = new("chf", isPenalised: false);

    public static PatternReconciler Penalised { get; } = new("chf-reg", isPenalised: true);

    public ReconciliationResult Reconcile(ReconciliationInput input)
    {
        var (groups, notes) = input.Groups?.Value ?? throw new ArgumentException(
            $"{name} forecasts groups of meters, so it needs readings, not forecasts. Use it in a forecast, or choose another method.");
        if (1 + groups.Length + input.Hierarchy.Leaves.Count > PathTree.MaxNodes)
        {
            return WeightedLeastSquares.ByVariance.ReconcileAsFallback(
                input, $"The groups and their meters are more than {PathTree.MaxNodes} nodes");
        }

        var (patterns, nodeOfLeaf, distances) = OnPatternTree(input, groups);
        var variances = input.Settings.WeighsGroups ? patterns.ErrorVariances() : patterns.Variances(_ => 1);
        PatternPenalty Solver(ReconciliationInput tree, double lambda) => new(tree.Hierarchy, variances, tree.IsSigned, distances, lambda);

        var (lambda, choiceNotes) = !isPenalised ? (0, [])
            : input.Settings.Lambda is { } given ? (given, [])
            : PenaltyValidation.Choose(patterns, Lambdas, "chf", (trial, each) => trial.SolveEachHour(Solver(trial, each).Solve));
        var solver = Solver(patterns, lambda);
        var kwh = patterns.SolveEachHour(solver.Solve);
        return new ReconciliationResult(
            name,
            input.SumUp(leaf => kwh[nodeOfLeaf[leaf]]),
            [.. notes, .. choiceNotes, .. ReconcilerFallback.UnconvergedNotes(name, solver.UnconvergedHours, input)]);
    }

    private static (ReconciliationInput Patterns, Dictionary<int, int> NodeOfLeaf, double[] Distances) OnPatternTree(
        ReconciliationInput real, LeafGroup[] groups)
    {
        // Nodes are numbered depth first, so these rows are in the order of the tree.
        List<(string Path, int Leaf, double DistanceKwh, double[] Kwh, double[] Errors)> rows =
            [(NodePath.Root, -1, 0, real.Base[0], real.ResidualsOf(0))];
        foreach (var (index, group) in groups.Index())
        {
            rows.Add(($"{index}", -1, 0, group.Kwh, group.PastErrors));
            foreach (var (leaf, distanceKwh) in group.Members)
                rows.Add(($"{index}/{leaf}", leaf, distanceKwh, real.Base[leaf], real.ResidualsOf(leaf)));
        }
        var patterns = new ReconciliationInput(
            Hierarchy.FromNodes(rows.Select(row => row.Path)),
            [.. rows.Select(row => row.Kwh)],
            IsSigned: node => real.IsSigned(rows[node].Leaf),
            IsFixed: node => rows[node].Leaf >= 0 && real.IsFixed(rows[node].Leaf),
            ResidualsOf: node => rows[node].Errors,
            HistoryOf: node => real.HistoryOf(rows[node].Leaf),
            Cancellation: real.Cancellation);
        return (patterns, patterns.Hierarchy.Leaves.ToDictionary(node => rows[node].Leaf), [.. rows.Select(row => row.DistanceKwh)]);
    }
}
