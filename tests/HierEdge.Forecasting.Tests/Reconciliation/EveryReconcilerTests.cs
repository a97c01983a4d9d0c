using HierEdge.Forecasting.Reconciliation;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Reconciliation;

/// <summary>What every reconciler in the table must do.</summary>
public class EveryReconcilerTests
{
    public static TheoryData<string> Methods => [.. Reconciler.Methods];

    public static TheoryData<string> CoherentMethods => [.. Reconciler.Methods.Where(method => method != "none")];

    [Theory, MemberData(nameof(CoherentMethods))]
    public void Children_add_up_to_their_parent(string method)
    {
        foreach (var input in RandomInput.Many())
        {
            var kwh = input.Solve(method);
            foreach (var parent in Enumerable.Range(0, kwh.Length).Except(input.Tree.Leaves))
                Expect.Close(Hours(4, hour => input.Tree.ChildrenOf(parent).Sum(child => kwh[child][hour])), kwh[parent]);
        }
    }

    [Theory, MemberData(nameof(Methods))]
    public void Results_are_finite_and_not_negative(string method) =>
        Assert.All(
            RandomInput.Many().SelectMany(input => input.Solve(method)).SelectMany(kwh => kwh),
            kwh => Assert.InRange(kwh, 0, double.MaxValue));

    [Theory, MemberData(nameof(Methods))]
    public void Results_scale_with_the_unit(string method)
    {
        foreach (var input in RandomInput.Many())
        {
            Expect.Close(
                [.. input.Solve(method).SelectMany(kwh => kwh)],
                [.. input.Solve(method, unit: 1e-9).SelectMany(kwh => kwh)]);
        }
    }

    [Theory, MemberData(nameof(Methods))]
    public void Constant_idle_and_unread_meters_stay_where_they_are(string method)
    {
        var forecast = Table(
            ("a/hvac", NoisyOffice(700, seed: 1)),
            ("a/ups", Hours(700, _ => 1.3)),
            ("a/chiller", new double[700]),
            ("b/only/child", NoisyOffice(700, seed: 2)),
            ("c/unread", new double[700].Without(..))).Forecast(new() { Reconciliation = method });

        Expect.Constant(1.3, forecast.Of("a/ups"));
        Expect.Constant(0, forecast.Of("a/chiller"));
        Expect.Constant(0, forecast.Of("c"));
        Expect.Office(700, forecast.Of("a/hvac"), tolerance: 0.7);
        Assert.Equal("none", forecast.Of("c/unread").Model);
        Expect.Note("no readings", forecast.Of("c/unread"));

        // A single child's errors are its parent's, which is more than mint-sample can take.
        Assert.Equal(method switch { "auto" => "bottom-up", "mint-sample" => "mint-shrink", _ => method }, forecast.Reconciliation);
    }

    [Theory, MemberData(nameof(CoherentMethods))]
    public void Duplicated_late_and_silent_meters_are_ordinary(string method)
    {
        var forecast = Table(
            ("a/one", NoisyOffice(900, seed: 1)),
            ("a/twin", NoisyOffice(900, seed: 1)),
            ("b/late", NoisyOffice(900, seed: 2).Without(..500)),
            ("b/silent", NoisyOffice(900, seed: 3).Without(480..)),
            ("c", NoisyOffice(900, seed: 4))).Forecast(new() { Reconciliation = method });

        Expect.AddsUp(forecast);
        Expect.Close(forecast.Of("a/one").Kwh, forecast.Of("a/twin").Kwh);
        Assert.All(forecast.Hierarchy.Leaves, leaf => Expect.Office(900, forecast.Nodes[leaf], tolerance: 1));
    }

    [Theory, MemberData(nameof(Methods))]
    public void A_site_at_zero_is_forecast_at_zero(string method)
    {
        var forecast = Table(("a", new double[400]), ("b", new double[400])).Forecast(new() { Reconciliation = method });

        Assert.All(forecast.Nodes, node => Expect.Constant(0, node));
    }
}
