namespace HierEdge.Forecasting.Reconciliation;

/// <summary>The settings of the reconcilers <c>chf</c> and <c>chf-reg</c>.</summary>
/// <param name="WeighsGroups">Whether each node is weighted by its past errors. Otherwise all nodes count equally.</param>
/// <param name="Lambda">The penalty of <c>chf-reg</c>, or null to choose it on past errors.</param>
internal sealed record PatternSettings(bool WeighsGroups = false, double? Lambda = null);
