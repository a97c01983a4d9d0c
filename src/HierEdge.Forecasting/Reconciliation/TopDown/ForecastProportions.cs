namespace HierEdge.Forecasting.Reconciliation.TopDown;

/// <summary>
/// Keeps the forecasts of one level and splits each among its children in proportion to their own forecasts, hour by hour
/// (Athanasopoulos, Ahmed and Hyndman, 2009). Fixed leaves are set aside first, and the levels above are sums.
/// </summary>
internal sealed class ForecastProportions(string name, Func<ReconciliationInput, int> levelOf) : IReconciler
{
    public static ForecastProportions TopDown { get; } = new("top-down-forecast", _ => 0);

    public static ForecastProportions MiddleOut { get; } = new("middle-out", MiddleLevel);

    public ReconciliationResult Reconcile(ReconciliationInput input)
    {
        var hierarchy = input.Hierarchy;
        var level = levelOf(input);
        var isSigned = input.SignedNodes();
        var freeLeaves = input.CountLeaves(leaf => !input.IsFixed(leaf));
        var kwh = LessFixedLeaves(input, isSigned);

        var hasMixedSigns = false;
        for (var parent = 0; parent < hierarchy.Count; parent++)
        {
            input.Cancellation.ThrowIfCancellationRequested();
            Part[] parts = [.. hierarchy.ChildrenOf(parent)
                .Where(child => freeLeaves[child] > 0)
                .Select(child => new Part(kwh[child], freeLeaves[child], isSigned[child]))];
            if (parts.Length == 0 || hierarchy.DepthOf(parent) < level)
                continue;
            for (var hour = 0; hour < input.Hours; hour++)
                hasMixedSigns |= Split(kwh[parent][hour], parts, freeLeaves[parent], hour);
        }
        return new ReconciliationResult(
            name,
            input.SumUp(leaf => input.IsFixed(leaf) ? input.Base[leaf] : kwh[leaf]),
            hasMixedSigns ? [$"{name} found forecasts of both signs under a parent, so it shared the difference by their size."] : []);
    }

    private static int MiddleLevel(ReconciliationInput input)
    {
        var deepest = Math.Max(1, input.Hierarchy.Leaves.Max(input.Hierarchy.DepthOf));
        return input.MiddleLevel >= 1 && input.MiddleLevel <= deepest
            ? input.MiddleLevel
            : throw new ArgumentException($"The middle level must be from 1 to {deepest} in this hierarchy, not {input.MiddleLevel}.");
    }

    private static double[][] LessFixedLeaves(ReconciliationInput input, bool[] isSigned)
    {
        var nothing = new double[input.Hours];
        var kwh = input.SumUp(leaf => input.IsFixed(leaf) ? input.Base[leaf] : nothing);
        for (var node = 0; node < kwh.Length; node++)
        {
            for (var hour = 0; hour < nothing.Length; hour++)
                kwh[node][hour] = Math.Max(input.Base[node][hour] - kwh[node][hour], isSigned[node] ? double.MinValue : 0);
        }
        return kwh;
    }

    /// <summary>
    /// Shares the parent's difference from its parts by their absolute size. For parts of one sign that is the usual proportion. For
    /// parts that nearly cancel, none moves by more than the difference. Returns true if they had both signs.
    /// </summary>
    private static bool Split(double parentKwh, Part[] parts, int leaves, int hour)
    {
        double sum = 0;
        double size = 0;
        foreach (var part in parts)
        {
            sum += part.Kwh[hour];
            size += Math.Abs(part.Kwh[hour]);
        }

        double export = 0;
        double signedLeaves = 0;
        foreach (var part in parts)
        {
            ref var kwh = ref part.Kwh[hour];
            kwh += (parentKwh - sum) * (size > 0 ? Math.Abs(kwh) / size : (double)part.Leaves / leaves);
            if (part.IsSigned)
            {
                signedLeaves += part.Leaves;
            }
            else if (kwh < 0)
            {
                export += kwh;
                kwh = 0;
            }
        }

        // Export that was given to unsigned parts moves to the signed ones.
        foreach (var part in parts)
            part.Kwh[hour] += part.IsSigned ? export * part.Leaves / signedLeaves : 0;
        return Math.Abs(sum) < size;
    }

    /// <summary>A child that can move, and the number of its leaves that can.</summary>
    private readonly record struct Part(double[] Kwh, int Leaves, bool IsSigned);
}
