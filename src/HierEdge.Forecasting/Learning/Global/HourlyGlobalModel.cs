using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Learning.Trees;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Models.Calendar;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Learning.Global;

/// <summary>A global model for hourly load, learned across all the nodes of a site.</summary>
internal sealed class HourlyGlobalModel(string name, ModelSettings settings) : ISiteModel
{
    private const int Origins = 3000;
    private const double ShareCutShort = 0.25;
    private const int MostTrialDays = 14;

    public string Name => name;

    /// <summary>A day to forecast from, and a day to learn from.</summary>
    public int HoursNeeded => 2 * Cycle.Day;

    public int HistoryWeeks => settings.Weeks;

    /// <summary>A lone series with no calendar is a panel of one.</summary>
    public double[] Forecast(ReadOnlySpan<double> history, int horizon) =>
        GlobalModels.Forecast(name, new Panel([history.ToArray()], [0], Cycle.Day, 0, [[]]), horizon, settings, CancellationToken.None)[0];

    public NodeFitter Prepare(SiteHistory site, CancellationToken cancellation)
    {
        var around = new Surroundings(site, SiteCalendar.Learn(site, cancellation));
        var trialDays = Math.Clamp(site.Nodes.Max(node => node.Kwh.Length) / 3 / Cycle.Day, 1, MostTrialDays);
        var lessons = new Lessons([.. Enumerable.Range(0, site.Nodes.Length)], Origins, ShareCutShort)
        {
            Lags = Math.Min(settings.Lags ?? 7, HourlyWindow.MostDays),
            Weeks = settings.Weeks,
            Seed = settings.Learner.Seed,
        };

        // The trials come from a second model that has not seen their days, or the band would be too narrow.
        var (fit, trialFit) = (Train("site", lessons), Train("trials", lessons with { HoursHeldOut = trialDays * Cycle.Day }));
        return (node, horizon) =>
        {
            var (hours, beside) = (site.Nodes[node].Kwh.Length, around.LoadBeside(node));
            double[] From(HourlyFit model, int origin, int ahead) =>
                model.Forecast(around, node, site.Nodes[node], beside, origin, ahead, cancellation);
            var trials = Enumerable.Range(1, trialDays).Select(back => hours - back * Cycle.Day).Where(origin => origin >= Cycle.Day)
                .Reverse().Select(origin => new Trial(origin, From(trialFit, origin, Cycle.Week)));
            return new NodeFit(name, From(fit, hours, horizon), [.. trials], []);
        };

        HourlyFit Train(string what, Lessons from) =>
            KeptFits.Get(site.Options, what, node: "", () => HourlyFit.Train(around, from, LearnerFor, cancellation));

        // Student's t would take a new meter's first weekend for a spike, and ignore it.
        ILearner LearnerFor(int examples) => GlobalModels.Learner(name, settings.Learner, lessons.Lags, examples, Loss.Laplace);
    }
}
