namespace HierEdge.Forecasting.Reconciliation;

/// <summary>Compares two methods by their errors at every node.</summary>
internal static class ErrorRatio
{
    /// <summary>Every node counts equally, however small it is. A node that either method forecast perfectly is left out.</summary>
    public static double GeometricMean(double[] errors, double[] benchmark) => Math.Exp(errors.Zip(benchmark)
        .Where(pair => pair.First > 0 && pair.Second > 0)
        .Select(pair => Math.Log(pair.First / pair.Second))
        .DefaultIfEmpty(0)
        .Average());
}
