using HierEdge.Forecasting.Models;

namespace HierEdge.Forecasting.Bills;

/// <summary>A series' forecast, and the model that really made it.</summary>
internal sealed record StepFit(string Model, double[] Values);

/// <summary>A model of one series at a time, with simpler ones behind it for a series that is too short.</summary>
internal sealed class LocalModel
{
    // Fewer values than this cannot tell a level from a trend.
    private const int LeastToFit = 4;

    private readonly IModel[] members;
    private readonly int period;

    /// <summary><c>auto</c> is the plain mean of three unlike models: short series give too little evidence to weigh them.</summary>
    public LocalModel(string name, ModelSettings settings, int period)
    {
        (Name, this.period) = (name, period);
        string[] names = name == "auto" ? ["ets", "mapa-d", "seasonal-naive"] : [name];
        members = Array.ConvertAll(names, member => ModelTable.Find(member, settings, period));
        if (members[0] is ISiteModel)
            throw new ArgumentException($"{name} needs hourly readings. For days, months or years choose auto, ets or global-gbm.");
        StepsNeeded = name == "auto" ? members[1..].Max(StepsFor) : StepsFor(members[0]);
    }

    public string Name { get; }

    public int StepsNeeded { get; }

    public int TrialCount => members.Min(model => model.TrialCount);

    public StepFit Forecast(double[] history, int horizon)
    {
        if (history.Length == 0)
            return new StepFit("none", new double[horizon]);
        if (history.Length >= StepsNeeded)
        {
            var each = members.Where(model => history.Length >= StepsFor(model)).Select(model => model.Forecast(history, horizon)).ToList();
            double[] mean = [.. Enumerable.Range(0, horizon).Select(step => each.Average(forecast => forecast[step]))];
            if (Array.TrueForAll(mean, Series.HourlyTable.IsReading))
                return new StepFit(Name, mean);
        }
        IModel simpler = period == 1 ? new MovingAverage("naive", window: 1)
            : history.Length >= period ? new SeasonalNaive(period)
            : new MovingAverage("average", history.Length);
        return new StepFit(simpler.Name, simpler.Forecast(history, horizon));
    }

    /// <summary>
    /// With fewer than two values for each parameter of a seasonal form, AICc rules the season out, and a trend then carries one
    /// winter's rise on into summer.
    /// </summary>
    private int StepsFor(IModel model) => Math.Max(model.HoursNeeded, model.Name switch
    {
        _ when model is SeasonalNaive or MovingAverage => 1,
        "ets" or "mapa" or "mapa-w" when period > 1 => 2 * new EtsForm { Season = EtsSeason.Additive }.ParameterCount(period),
        _ => LeastToFit,
    });
}
