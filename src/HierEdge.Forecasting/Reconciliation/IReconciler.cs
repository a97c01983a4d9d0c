namespace HierEdge.Forecasting.Reconciliation;

/// <summary>Adjusts base forecasts across a hierarchy. It never writes to the input's arrays.</summary>
internal interface IReconciler
{
    ReconciliationResult Reconcile(ReconciliationInput input);
}

internal static class ReconcilerFallback
{
    /// <summary>Reconciles in place of a method that could not, and says why.</summary>
    public static ReconciliationResult ReconcileAsFallback(this IReconciler reconciler, ReconciliationInput input, string reason)
    {
        var solution = reconciler.Reconcile(input);
        return solution with { Notes = [$"{reason}, so {solution.Method} was used.", .. solution.Notes] };
    }

    /// <summary>Returns a note if a solver ran out of steps in some hours.</summary>
    public static string[] UnconvergedNotes(string method, int hours, ReconciliationInput input) =>
        hours == 0 ? [] : [$"{method} did not converge in {hours} of {input.Hours} hours, so its best result so far was used for those."];
}

/// <summary>The kWh of every node by hour, the method really used, and why if it was not the one asked for.</summary>
internal sealed record ReconciliationResult(string Method, double[][] Kwh, IReadOnlyList<string> Notes);
