using HierEdge.Forecasting.Reconciliation;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Reconciliation;

public class AutoReconcilerTests
{
    [Theory]
    [InlineData(600, 0.0, "wls-var")]
    [InlineData(600, 1.0, "bottom-up")]
    [InlineData(30, 0.0, "bottom-up")]
    public void Auto_leaves_bottom_up_only_when_the_totals_own_forecast_has_proved_its_worth(int hours, double shared, string method)
    {
        // The total errs a little on its own, and by a share of what its parts do.
        var random = new Random(1);
        var a = Hours(hours, _ => Normal(random));
        var b = Hours(hours, _ => Normal(random));
        var total = Hours(hours, hour => shared * (a[hour] + b[hour]) + 0.3 * Normal(random));

        var options = new ReconcileOptions { Residuals = Table(("total", total), ("a", a), ("b", b)) };
        var result = Reconciler.Reconcile(Table(("total", [9]), ("a", [4]), ("b", [4])), options, TestContext.Current.CancellationToken);

        Assert.Equal(method, result.Method);
    }
}
