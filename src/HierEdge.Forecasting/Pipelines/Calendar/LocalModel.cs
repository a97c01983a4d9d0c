using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Models.Baselines;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Pipelines.Calendar;

/// <summary>A series' forecast, and the model that really made it.</summary>
internal sealed record CalendarFit(string Model, double[] Values);

/// <summary>
/// Forecasts one series of days, months or years at a time, and falls back to a simpler model if the series is too short.
/// </summary>
internal sealed class LocalModel
{
    private readonly (IModel Model, int StepsNeeded)[] members;
    private readonly int period;

    public LocalModel(string name, ModelSettings settings, int period)
    {
        Name = name;
        this.period = period;
        members = Array.ConvertAll(ModelTable.RowOf(name).CalendarMembers ?? [name], member =>
        {
            var row = ModelTable.RowOf(member);
            var model = row.Build(settings, period);
            return (model, Math.Max(model.HoursNeeded, row.MinCalendarSteps(period)));
        });
        if (members[0].Model is ISiteModel)
            throw new ArgumentException($"{name} needs hourly readings. For days, months or years choose auto, ets or global-gbm.");
        StepsNeeded = members.Length > 1 ? members[1..].Max(member => member.StepsNeeded) : members[0].StepsNeeded;
    }

    public string Name { get; }

    public int StepsNeeded { get; }

    /// <summary>Whether the forecast is the mean of several models, and not that of one textbook method.</summary>
    public bool IsBlend => members.Length > 1;

    public int TrialCount => members.Min(member => member.Model.TrialCount);

    public CalendarFit Forecast(double[] history, int horizon)
    {
        if (history.Length == 0)
            return new CalendarFit(NodeForecast.NoModel, new double[horizon]);
        if (history.Length >= StepsNeeded)
        {
            var each = members.Where(member => history.Length >= member.StepsNeeded)
                .Select(member => member.Model.Forecast(history, horizon))
                .ToList();
            double[] mean = [.. Enumerable.Range(0, horizon).Select(step => each.Average(forecast => forecast[step]))];
            if (Array.TrueForAll(mean, HourlyTable.IsReading))
                return new CalendarFit(Name, mean);
        }
        IModel simpler = period == 1 ? new MovingAverage("naive", window: 1)
            : history.Length >= period ? new SeasonalNaive(period)
            : new MovingAverage("average", history.Length);
        return new CalendarFit(simpler.Name, simpler.Forecast(history, horizon));
    }
}
