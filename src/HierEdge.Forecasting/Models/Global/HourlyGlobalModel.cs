using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Learning;
using HierEdge.Forecasting.Learning.Trees;
using HierEdge.Forecasting.Models.DaysOff;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Global;

/// <summary>A global model for hourly load, learned across all the nodes of a site.</summary>
internal sealed class HourlyGlobalModel(GlobalModel globalModel, ModelSettings settings) : ISiteModel
{
    private const int Origins = 3000;
    private const double ShortWindowShare = 0.25;
    private const int MaxTrialDays = 14;

    public string Name => globalModel.Name;

    /// <summary>The model needs a day to forecast from, and a day to learn from.</summary>
    public int HoursNeeded => 2 * Cycle.Day;

    public int HistoryWeeks => settings.Weeks;

    /// <summary>Forecasts a single series that has no calendar, as a panel of one.</summary>
    public double[] Forecast(ReadOnlySpan<double> history, int horizon) =>
        globalModel.Forecast(new Panel([history.ToArray()], [0], Cycle.Day, 0, [[]]), horizon, settings, CancellationToken.None)[0];

    public NodeFitter Prepare(SiteHistory site, CancellationToken cancellation)
    {
        var context = new SiteContext(site, SiteCalendar.Learn(site, cancellation));
        var trialDays = Math.Clamp(site.Nodes.Max(node => node.Kwh.Length) / 3 / Cycle.Day, 1, MaxTrialDays);
        var plan = new TrainingPlan([.. Enumerable.Range(0, site.Nodes.Length)], Origins, ShortWindowShare)
        {
            Lags = Math.Min(settings.Lags ?? Cycle.DaysPerWeek, HourlyWindow.MaxDays),
            Weeks = settings.Weeks,
            Seed = settings.Learner.Seed,
        };

        // The trials come from a second model that has not seen their days, or the band would be too narrow.
        var fit = Train("site", plan);
        var trialFit = Train("trials", plan with { HoursHeldOut = trialDays * Cycle.Day });
        return (node, horizon) =>
        {
            var hours = site.Nodes[node].Kwh.Length;
            var otherLoad = context.LoadOfOtherMeters(node);
            double[] From(HourlyGlobalFit model, int origin, int ahead) =>
                model.Forecast(context, node, site.Nodes[node], otherLoad, origin, ahead, cancellation);
            var trials = Enumerable.Range(1, trialDays).Select(back => hours - back * Cycle.Day).Where(origin => origin >= Cycle.Day)
                .Reverse().Select(origin => new Trial(origin, From(trialFit, origin, Cycle.Week)));
            return new NodeFit(Name, From(fit, hours, horizon), [.. trials], []);
        };

        HourlyGlobalFit Train(string what, TrainingPlan trainingPlan) =>
            KeptFits.Get(site.Options, what, node: "", () => HourlyGlobalFit.Train(context, trainingPlan, LearnerFor, cancellation));

        // The loss is Laplace, because Student's t would take a new meter's first weekend for a spike and ignore it.
        ILearner LearnerFor(int examples) => globalModel.CreateLearner(settings.Learner, plan.Lags, examples, Loss.Laplace);
    }
}
