using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Learning;
using HierEdge.Forecasting.Learning.Composite;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Learned;

/// <summary>A learner that is trained for each node. <see cref="LearnedNode"/> does the work.</summary>
internal sealed class LearnedModel(string name, ILearner learner, ModelSettings settings, int period) : ISiteModel
{
    private static readonly DateTimeOffset Monday = new(2001, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public string Name => name;

    /// <summary>The model needs a week to look back on, and three more to learn from and be tried on.</summary>
    public int HoursNeeded => 4 * Cycle.Week;

    public int HistoryWeeks => settings.WeeksAsked ?? 52 + Departures.UsualWeeks;

    public ILearner Learner { get; } = period != Cycle.Week
        ? throw new ArgumentException($"{name} forecasts only hourly load, with a period of 168. Choose a model such as ets or arima.")
        : settings.Strategy.Inputs == InputSet.Selected ? new FeatureElimination(learner) : learner;

    public ModelSettings Settings => settings;

    public double[] Forecast(ReadOnlySpan<double> history, int horizon)
    {
        var kwh = history.ToArray();
        var table = new HourlyTable(Monday, ["total"], [kwh]);
        NodeHistory[] nodes = [new(kwh, new bool[kwh.Length], kwh.Length, kwh.Length, [])];
        var site = new SiteHistory(Hierarchy.FromMeters(table.Columns), nodes, new LocalClock(table, horizon, TimeZoneInfo.Utc), new());
        return Prepare(site, CancellationToken.None)(0, horizon).Kwh;
    }

    public NodeFitter Prepare(SiteHistory site, CancellationToken cancellation)
    {
        var shared = new SharedInputs(
            site,
            settings.Strategy.UsesWeather && site.Options.Weather is { } table ? new OutdoorTemperature(table, site.Clock) : null,
            [.. site.Options.Holidays.Select(date => date.DayNumber)],
            [.. site.Options.MinorHolidays.Select(date => date.DayNumber)]);
        return (node, horizon) => new LearnedNode(this, shared, node, cancellation).Fit(horizon);
    }
}
