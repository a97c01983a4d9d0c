using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Intervals;

namespace HierEdge.Forecasting.Models;

/// <summary>
/// A forecast of the wall-clock hours after a history, and the trials that show how far to trust it, oldest first. Indexes are
/// those of <see cref="NodeHistory.Kwh"/>.
/// </summary>
internal sealed record NodeFit(string Model, double[] Kwh, IReadOnlyList<Trial> Trials, IReadOnlyList<string> Notes)
{
    public int FirstHourUsed { get; init; }

    /// <summary>The hours from <see cref="FirstHourUsed"/> on, as the model saw them.</summary>
    public double[] Cleaned { get; init; } = [];

    /// <summary>The model that made the forecast, if it can also forecast from other hours of the series alone.</summary>
    public IModel? Fitted { get; init; }

    /// <summary>The outliers and level shifts that were taken out for the forecast.</summary>
    public IReadOnlyList<Outlier> Outliers { get; init; } = [];

    public IReadOnlyList<MemberWeight> Members { get; init; } = [];

    /// <summary>
    /// Treatments other than filling and cleaning. A model must list them only if <see cref="ForecastOptions.Explain"/> is set.
    /// </summary>
    public IReadOnlyList<Treatment> Treatments { get; init; } = [];
}
