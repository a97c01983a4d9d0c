using HierEdge.Forecasting.Intervals;

namespace HierEdge.Forecasting.Pipelines;

/// <summary>One node's forecast before reconciliation across meters, over the real hours of the horizon.</summary>
/// <param name="Model">The model really used.</param>
/// <param name="Kwh">The forecast.</param>
/// <param name="Band">The forecast's p10 and p90.</param>
/// <param name="PastErrors">
/// Out-of-sample errors, as reading minus forecast, over the same hours for every node. NaN is unknown, and at least one hour is known.
/// </param>
/// <param name="Notes">What a user should know.</param>
internal sealed record BaseForecast(string Model, double[] Kwh, Band Band, double[] PastErrors, IReadOnlyList<string> Notes)
{
    public Explanation? Explanation { get; init; }

    /// <summary>Under a temporal hierarchy, each block size's own forecast, spread evenly over its hours.</summary>
    public double[][]? BySize { get; init; }

    /// <summary>Why the hours were not reconciled across time as asked, if they were not.</summary>
    public string? TemporalNote { get; init; }
}
