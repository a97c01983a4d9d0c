using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Learning.Trees;
using HierEdge.Forecasting.Models.DaysOff;
using HierEdge.Forecasting.Models.Global;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Auto;

/// <summary>
/// A small <c>global-gbm</c>, learned across the site, toward which <c>auto</c> moves each node's forecast. Its share is fixed, because
/// trying it at past origins like the other members would take a training for each.
/// </summary>
internal sealed class LearnedMember(SiteContext context, HourlyGlobalFit fit, CancellationToken cancellation)
{
    private const double Share = 0.3;

    // With less history, most examples would come from shorter windows than the forecast has.
    private const int MinHours = 4 * Cycle.Week;

    // With fewer meters, this member adds nothing to a node's own members.
    private const int MinMeters = 4;

    // This member's difference from the others is limited to this many of their mean errors, so an exact forecast stays as it is.
    private const double MaxDifferenceInErrors = 3;

    private const int Origins = 1000;
    private const int Lags = 3;

    private static readonly Boosting Learner = new(Loss.Laplace) { Trees = 25, Rate = 0.15 };

    /// <summary>Trains the member. Returns null at once until enough meters have enough history.</summary>
    public static LearnedMember? Prepare(SiteHistory site, SiteCalendar calendar, ModelSettings settings, CancellationToken cancellation)
    {
        if (site.Hierarchy.Leaves.Count(leaf => CanForecast(site.Nodes[leaf])) < MinMeters)
            return null;
        int[] nodes = [.. Enumerable.Range(0, site.Nodes.Length).Where(node => CanForecast(site.Nodes[node]))];
        var context = new SiteContext(site with { Options = site.Options with { Weather = null } }, calendar);
        var weeks = Math.Min(settings.Weeks, WeeklyProfile.Weeks);
        var plan = new TrainingPlan(nodes, Origins, ShortWindowShare: 0) { Lags = Lags, Weeks = weeks };
        var fit = KeptFits.GetQuick(
            site.Options, "learned member", "", () => HourlyGlobalFit.Train(context, plan, _ => Learner, cancellation));
        return new LearnedMember(context, fit, cancellation);
    }

    /// <summary>Mixes this member into a node's forecast, if the node has enough history.</summary>
    /// <param name="node">The node's index in the hierarchy.</param>
    /// <param name="others">The other members' forecast, their trials, and the hours as they saw them.</param>
    /// <param name="shareAt">How much of its share the member gets at each step, from 0 to 1.</param>
    public NodeFit MixIn(int node, NodeFit others, Func<int, double> shareAt)
    {
        var history = context.Site.Nodes[node];
        if (!CanForecast(history))
            return others;

        // Spikes are removed, but level shifts stay, because the member was trained with them and allows for a shift that does not last.
        var cleaned = history with { Kwh = [.. history.Kwh] };
        foreach (var spike in others.Outliers.Where(outlier => outlier.Kind == OutlierKind.Additive))
            cleaned.Kwh[spike.Index] -= spike.Size;
        var otherLoad = context.LoadOfOtherMeters(node);
        var own = fit.Forecast(context, node, cleaned, otherLoad, cleaned.Kwh.Length, others.Kwh.Length, cancellation);
        var maxDifference = MaxDifferenceInErrors * MeanError(others.Trials, cleaned.Kwh);
        var weights = others.Members.DistinctBy(member => member.FirstHour).Select(lead =>
            new MemberWeight(GlobalModel.Gbm.Name, isCorrection: true, lead.FirstHour, lead.LastHour, Share * shareAt(lead.FirstHour - 1)));
        return others with
        {
            Kwh = [.. others.Kwh.Select((kwh, step) =>
                kwh + Share * shareAt(step) * Math.Clamp(own[step] - kwh, -maxDifference, maxDifference))],
            Members = [.. others.Members, .. weights],
        };
    }

    private static bool CanForecast(NodeHistory history) => history.Kwh.Length >= MinHours && !history.IsConstant;

    private static double MeanError(IReadOnlyList<Trial> trials, double[] kwh)
    {
        var sum = 0.0;
        var hours = 0;
        foreach (var trial in trials)
        {
            for (var hour = trial.Origin; hour < Math.Min(trial.Origin + Cycle.Week, kwh.Length); hour++, hours++)
                sum += Math.Abs(kwh[hour] - trial.Kwh[hour - trial.Origin]);
        }
        return sum / Math.Max(1, hours);
    }
}
