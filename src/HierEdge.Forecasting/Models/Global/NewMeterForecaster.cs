using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Learning.Trees;
using HierEdge.Forecasting.Models.DaysOff;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Global;

/// <summary>
/// Forecasts the nodes that are too new for the chosen model. It uses a small global model, learned from the site's older meters.
/// </summary>
internal sealed class NewMeterForecaster(
    SiteHistory site, IModel chosen, SiteContext context, HourlyGlobalFit fit, CancellationToken cancellation)
{
    private const int MinOlderMeters = 4;
    private const int MinOlderHours = 2 * Cycle.Week;
    private const int Origins = 1000;
    private const int TrialCount = 6;

    /// <summary>Trains the model. Returns null at once unless the site has both a new meter and enough older ones.</summary>
    public static NewMeterForecaster? Prepare(SiteHistory site, IModel chosen, CancellationToken cancellation)
    {
        if (!Enumerable.Range(0, site.Nodes.Length).Any(node => IsNew(site, chosen, node)))
            return null;
        var older = site.Hierarchy.Leaves.Where(leaf => site.Nodes[leaf] is { Kwh.Length: >= MinOlderHours, IsConstant: false }).ToList();
        if (older.Count < MinOlderMeters)
            return null;
        var context = new SiteContext(site, SiteCalendar.Learn(site, cancellation));
        var plan = new TrainingPlan(older, Origins, ShortWindowShare: 1) { Lags = 3, Weeks = 10 };

        // The trees are limited, because many would overfit a few meters.
        var learner = new Boosting(Loss.Laplace) { Trees = Math.Min(40, 4 * older.Count) };
        var fit = KeptFits.Get(
            site.Options, "new meters", node: "", () => HourlyGlobalFit.Train(context, plan, _ => learner, cancellation));
        return new NewMeterForecaster(site, chosen, context, fit, cancellation);
    }

    /// <summary>
    /// Returns null for a node that is not new, or has under a day of history. The model was not trained on the node's own hours.
    /// </summary>
    public NodeFit? Fit(int node, int horizon)
    {
        if (!IsNew(site, chosen, node))
            return null;
        var hours = site.Nodes[node].Kwh.Length;
        var otherLoad = context.LoadOfOtherMeters(node);
        double[] From(int origin, int ahead) => fit.Forecast(context, node, site.Nodes[node], otherLoad, origin, ahead, cancellation);
        var trials = Trials.Origins(hours, TrialCount).Select(origin => new Trial(origin, From(origin, Cycle.Week)));
        var why = $"Only {DurationText.InWords(hours)} of history, so {GlobalModel.Gbm.Name} was used, which learns from the older meters; "
            + $"{chosen.Name} needs {DurationText.InWords(chosen.HoursNeeded - hours)} more.";
        return new NodeFit(GlobalModel.Gbm.Name, From(hours, horizon), [.. trials], [why]);
    }

    private static bool IsNew(SiteHistory site, IModel chosen, int node) =>
        site.Nodes[node] is { Kwh.Length: >= Cycle.Day and var hours, IsConstant: false } && hours < chosen.HoursNeeded;
}
