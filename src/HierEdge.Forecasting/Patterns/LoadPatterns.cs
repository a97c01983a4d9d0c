using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Patterns;

/// <summary>A site's leaves, grouped by the shape of their week whatever their size. <c>chf</c> reconciles on these groups.</summary>
public sealed class LoadPatterns
{
    private LoadPatterns(IReadOnlyList<PatternGroup> groups, IReadOnlyList<PatternMeter> ungrouped, IReadOnlyList<string> notes)
    {
        Groups = groups;
        Ungrouped = ungrouped;
        Notes = notes;
    }

    /// <summary>The groups, with the largest share of energy first.</summary>
    public IReadOnlyList<PatternGroup> Groups { get; }

    /// <summary>The leaves that fit no group, in the order of the hierarchy.</summary>
    public IReadOnlyList<PatternMeter> Ungrouped { get; }

    /// <summary>What a user should know: the hours that were left out, and each fallback.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>Groups the leaves of a table with one column per meter. The same table always gives the same groups.</summary>
    /// <param name="history">One column per meter, named by its node path.</param>
    /// <param name="options">Only the time zone, the holidays and the model option <c>weeks</c> count.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="ArgumentException">The table or options are unfit. The message can be shown to a user.</exception>
    public static LoadPatterns Find(HourlyTable history, ForecastOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(history);
        options ??= new ForecastOptions();
        var hierarchy = Hierarchy.FromMeters(history.Columns);
        var measured = MeasuredHours.Of(history, options.TimeZone, options.Holidays);
        if (!measured.Table.ByName().Values.Any(column => column.Any(HourlyTable.IsReading)))
            throw new ArgumentException("There are no readings to find patterns in. At least one week is needed.");
        var clock = new LocalClock(history, horizonHours: 1, options.TimeZone);
        var weeks = ModelTable.ReadSettings(options.ModelOptions).Weeks;
        var histories = new HistoryBuilder(hierarchy, measured, clock, weeks, weeks).Build(cancellation);
        WeeklyShape[] shapes = [.. hierarchy.Leaves.Select(leaf => WeeklyShape.Of(histories[leaf], clock))];
        var grouping = Grouping.Of(shapes, cancellation);

        var energy = shapes.Sum(shape => shape.Kwh.Sum(Math.Abs));
        PatternMeter Meter(int leaf, string? reason) => new(
            hierarchy.Nodes[hierarchy.Leaves[leaf]],
            energy > 0 ? shapes[leaf].Kwh.Sum(Math.Abs) / energy : 0,
            grouping.Correlations[leaf],
            reason);
        var groups = grouping.Groups.Select(group =>
        {
            var kwh = new double[Cycle.Week];
            foreach (var leaf in group)
                RowMath.AddScaled(kwh, 1, shapes[leaf].Kwh);
            return new PatternGroup([.. group.Select(leaf => Meter(leaf, reason: null))], kwh);
        });
        return new LoadPatterns(
            [.. groups.OrderByDescending(group => group.EnergyShare)],
            [.. grouping.Rest.Select(leaf => Meter(leaf, shapes[leaf].ReasonForNoShape ?? "a shape of its own"))],
            [.. measured.Notes, .. grouping.Notes]);
    }
}
