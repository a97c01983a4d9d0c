namespace HierEdge.Forecasting.Evaluation;

/// <summary>A model, and the reconciliation that follows it.</summary>
/// <param name="Model">One of <see cref="Forecaster.Models"/>.</param>
/// <param name="Reconciliation">One of <see cref="Forecaster.Reconciliations"/>.</param>
public sealed record ForecastMethod(string Model, string Reconciliation = "none")
{
    /// <summary>One of <see cref="Forecaster.Temporals"/>.</summary>
    public string Temporal { get; init; } = "none";

    /// <summary>Returns a name such as <c>mapa-d+ols</c> or <c>tbats/sfal+ols</c>. A reconciliation of <c>none</c> is left out.</summary>
    public override string ToString() =>
        Model + (Temporal == "none" ? "" : $"/{Temporal}") + (Reconciliation == "none" ? "" : $"+{Reconciliation}");
}
