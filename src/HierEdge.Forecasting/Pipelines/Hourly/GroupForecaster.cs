using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Models.Auto;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Patterns;
using HierEdge.Forecasting.Reconciliation;

namespace HierEdge.Forecasting.Pipelines.Hourly;

/// <summary>Groups a site's leaves by pattern, and forecasts each group's sum as if it were a node.</summary>
internal sealed class GroupForecaster(
    SiteHistory site, IModel siteModel, ModelSettings settings, bool cleans, CancellationToken cancellation)
{
    // A site model is trained on the site's own nodes and cannot forecast other sums, so auto does that for it.
    private readonly IModel model = siteModel is ISiteModel ? new AutoModel(settings) : siteModel;

    public GroupForecasts Forecast(string temporal, ParallelOptions parallel)
    {
        // Fits can be kept only for as long as their groups are, so the two are kept together.
        var leaves = site.Hierarchy.Leaves;
        var (grouping, fits) = KeptFits.GetQuick(site.Options, "patterns", string.Join(',', site.Hierarchy.Nodes), () =>
            (Grouping.Of([.. leaves.Select(leaf => WeeklyShape.Of(site.Nodes[leaf], site.Clock))], cancellation), new KeptFits()));
        int[][] groups = [.. grouping.Groups.Append(grouping.Rest).Where(group => group.Length > 0)];

        var options = site.Options with { Model = model.Name, KeptFits = fits, Explain = false };
        var sums = new SiteHistory(
            Hierarchy.FromNodes(groups.Select((_, index) => $"group{index}")),
            [site.Nodes[0], .. groups.Select(group => Sum(Array.ConvertAll(group, member => site.Nodes[leaves[member]])))],
            site.Clock,
            options);
        var fitter = new NodeForecaster(model, settings, cleans, cancellation).Prepare(sums);
        var blocks = new BlockForecaster(sums, model, settings, cancellation);

        var forecasts = new LeafGroup[groups.Length];
        ParallelLoop.For(groups.Length, parallel, index =>
        {
            var forecast = new BaseForecastBuilder(sums, index + 1, fitter, blocks).Build(temporal, cancellation);
            var members = Array.ConvertAll(groups[index], member => (leaves[member], grouping.DistancesKwh[member]));
            forecasts[index] = new LeafGroup(members, forecast.Kwh, forecast.PastErrors);
        });
        return new GroupForecasts(forecasts, grouping.Notes);
    }

    /// <summary>
    /// Sums the members as for a parent. Missing hours are estimated first, and an hour counts as estimated if most of its load is.
    /// </summary>
    private static NodeHistory Sum(NodeHistory[] members)
    {
        var known = Array.FindAll(members, member => member.Kwh.Length > 0);
        if (known.Length == 0)
            return members[0];
        var end = known.Max(member => member.End);
        var start = Math.Max(known.Min(member => member.Start), end - known.Max(member => member.Kwh.Length));
        var kwh = new double[end - start];
        var sizeEstimated = new double[end - start];
        var size = 0.0;
        foreach (var member in known)
        {
            var own = member.Extend(start, end);
            var ownSize = member.Kwh.Average(Math.Abs);
            size += ownSize;
            for (var hour = start; hour < end; hour++)
            {
                kwh[hour - start] += own[hour - start];
                if (hour < member.Start || hour >= member.End || member.IsFilled[hour - member.Start])
                    sizeEstimated[hour - start] += ownSize;
            }
        }
        return new NodeHistory(kwh, Array.ConvertAll(sizeEstimated, part => part > size / 2), known[0].RecentHours, end, []);
    }
}
