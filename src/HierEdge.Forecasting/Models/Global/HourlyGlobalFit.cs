using System.Runtime.InteropServices;
using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Learning;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Global;

/// <summary>Which examples an hourly global model is trained on.</summary>
/// <param name="Nodes">The nodes whose hours are used.</param>
/// <param name="Origins">How many origins are drawn, at most.</param>
/// <param name="ShortWindowShare">The share of origins that see only as short a history as a new meter has.</param>
/// <param name="HoursHeldOut">How many of each node's latest hours are left out.</param>
internal sealed record TrainingPlan(IReadOnlyList<int> Nodes, int Origins, double ShortWindowShare, int HoursHeldOut = 0)
{
    /// <summary>How many days' readings of the same hour are inputs.</summary>
    public required int Lags { get; init; }

    /// <summary>How many weeks back origins are drawn from.</summary>
    public required int Weeks { get; init; }

    public int Seed { get; init; } = 1;
}

/// <summary>
/// A global model that has been trained on a site's hours. It holds no readings, so it can be kept between forecasts. Each hour ahead is
/// forecast directly from the origin, because feeding a week of forecasts back in would add up their errors.
/// </summary>
internal sealed class HourlyGlobalFit(IRegression? learned, BranchCodes<string> branches, int lags)
{
    private const int LeadsPerOrigin = 8;
    private const int MaxShortWindow = 10 * Cycle.Day;
    private const int MaxWindow = HourlyWindow.MaxDays * Cycle.Day;

    /// <summary>Draws the examples and trains on them. <paramref name="learnerFor"/> is given the number of examples.</summary>
    public static HourlyGlobalFit Train(
        SiteContext context, TrainingPlan plan, Func<int, ILearner> learnerFor, CancellationToken cancellation)
    {
        var random = new Random(plan.Seed);
        var lags = plan.Lags;
        var origins = Draw(context.Site, plan, random);
        var branches = new BranchCodes<string>(origins.Select(origin => context.BranchOf(origin.Node)));
        List<float> inputs = [];
        List<float> targets = [];
        foreach (var ofNode in origins.GroupBy(origin => origin.Node, origin => origin.Index))
        {
            var node = ofNode.Key;
            var otherLoad = context.LoadOfOtherMeters(ofNode.Key);
            foreach (var origin in ofNode.Order())
            {
                cancellation.ThrowIfCancellationRequested();
                var hours = random.NextDouble() < plan.ShortWindowShare ? random.Next(Cycle.Day, MaxShortWindow) : MaxWindow;
                var window = new HourlyWindow(context, context.Site.Nodes[node], otherLoad, origin, hours);
                var leads = Math.Min(Cycle.Week, context.Site.Nodes[node].Kwh.Length - plan.HoursHeldOut - origin);
                for (var draw = 0; draw < LeadsPerOrigin; draw++)
                {
                    // The first hours ahead behave differently from the rest, so one draw is always among them.
                    if (window.AddExample(inputs, random.Next(draw == 0 ? Math.Min(leads, 6) : leads), lags) is not { } target)
                        continue;
                    branches.AddTo(inputs, context.BranchOf(node));
                    targets.Add(target);

                    // The list is sized once, because growing by doubling would leave megabytes of garbage.
                    if (targets.Count == 1)
                        inputs.EnsureCapacity(inputs.Count * origins.Length * LeadsPerOrigin);
                }
            }
        }

        var examples = new TrainingSet([.. inputs], [.. targets]);
        var learned = examples.Count > 0 ? learnerFor(examples.Count).Train(examples, plan.Seed, cancellation) : null;
        return new HourlyGlobalFit(learned, branches, lags);
    }

    /// <summary>Forecasts the hours from an index of the node's history on, using only the hours before it.</summary>
    public double[] Forecast(
        SiteContext context, int node, NodeHistory history, double[] otherLoad, int origin, int horizon, CancellationToken cancellation)
    {
        var window = new HourlyWindow(context, history, otherLoad, origin, MaxWindow);
        var branch = context.BranchOf(node);
        List<float> inputs = [];
        var predict = () =>
        {
            branches.AddTo(inputs, branch);
            return learned?.Predict(CollectionsMarshal.AsSpan(inputs)) ?? 0;
        };
        var kwh = new double[horizon];
        for (var lead = 0; lead < horizon; lead++)
        {
            cancellation.ThrowIfCancellationRequested();
            inputs.Clear();
            kwh[lead] = window.Forecast(inputs, lead, lags, predict);
        }
        return kwh;
    }

    /// <summary>Draws origins in the latest hours of the nodes, each with a day before it and an hour after it.</summary>
    private static (int Node, int Index)[] Draw(SiteHistory site, TrainingPlan plan, Random random)
    {
        var latestHours = plan.Weeks * Cycle.Week;
        var ranges = plan.Nodes.Where(node => !site.Nodes[node].IsConstant)
            .Select(node => (Node: node, Length: site.Nodes[node].Kwh.Length))
            .Select(node => (node.Node, First: Math.Max(Cycle.Day, node.Length - latestHours), End: node.Length - plan.HoursHeldOut))
            .Where(range => range.First < range.End).ToArray();
        var count = Math.Min(plan.Origins, ranges.Sum(range => range.End - range.First));
        return count == 0 ? [] : [.. random.GetItems(ranges, count).Select(range => (range.Node, random.Next(range.First, range.End)))];
    }
}
