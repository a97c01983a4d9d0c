using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Reconciliation;

/// <summary>The result of <see cref="Reconciler.Reconcile"/>.</summary>
public sealed class ReconciledForecast
{
    internal ReconciledForecast(HourlyTable table, string method, IReadOnlyList<string> notes)
    {
        Table = table;
        Method = method;
        Notes = notes;
    }

    /// <summary>The reconciled kWh, with the hours and columns of the base forecasts.</summary>
    public HourlyTable Table { get; }

    /// <summary>The method really used.</summary>
    public string Method { get; }

    /// <summary>Why the method differs from the one asked for, if it does.</summary>
    public IReadOnlyList<string> Notes { get; }
}
