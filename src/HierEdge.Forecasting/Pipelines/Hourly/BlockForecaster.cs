using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Models.DaysOff;
using HierEdge.Forecasting.Reconciliation.Temporal;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Pipelines.Hourly;

/// <summary>
/// Forecasts a node's sums over every size of block that divides the day. Each size is forecast alone, now and on past days.
/// </summary>
internal sealed class BlockForecaster(SiteHistory site, IModel hourly, ModelSettings settings, CancellationToken cancellation)
{
    private const int MaxPastDays = 42;
    private const int MaxFilledHours = 2;

    // A site model cannot forecast a single series of blocks, so MAPA.D does that for it.
    private readonly string blockModel = settings.BlockModel ?? (hourly is ISiteModel ? "mapa-d" : site.Options.Model);

    // Only a site model knows the days off. The blocks' model never does, so those days must not be adjusted.
    private readonly Lazy<SiteCalendar?> calendar = new(() => hourly is ISiteModel ? SiteCalendar.Learn(site, cancellation) : null);

    /// <summary>Returns null if the history is too short for some size, or if a model gives no usable forecast of it.</summary>
    public TemporalInput? Forecast(string node, NodeHistory history, NodeFit fit)
    {
        var end = history.Kwh.Length;
        var cleaned = history.Kwh[..];
        fit.Cleaned.CopyTo(cleaned, end - fit.Cleaned.Length);
        var models = new IModel[DayBlocks.Sizes.Count - 1];
        for (var sizeIndex = 0; sizeIndex < models.Length; sizeIndex++)
        {
            cancellation.ThrowIfCancellationRequested();
            var size = DayBlocks.Sizes[sizeIndex];
            var model = ModelTable.Find(blockModel, settings, Cycle.Week / size);
            var sums = SumsBefore(cleaned, end, size);
            if (sums.Length < model.HoursNeeded || fit.Model != hourly.Name)
                return null;
            models[sizeIndex] = KeptFits.GetQuick(site.Options, $"blocks of {size}", node, () => model.FittedTo(sums));
        }
        return Forecast(models, cleaned, end, fit.Kwh) is { } bySize
            ? new TemporalInput(bySize, new(() => PastDays(models, history, fit)))
            {
                IsDayOff = day => TouchesDayOff(history, end + day * Cycle.Day),
            }
            : null;
    }

    /// <summary>Whether the 24 hours from an index of the history touch a holiday or a closure.</summary>
    private bool TouchesDayOff(NodeHistory history, int first) => calendar.Value is { } days
        && Enumerable.Range(first, Cycle.Day).Select(index => history.HourOf(index, site.Clock))
            .Any(hour => hour < site.Clock.HistoryHours + site.Clock.HorizonHours && !days.IsNormal(site.Clock.DayOf(hour)));

    private double[] SumsBefore(double[] kwh, int origin, int size) =>
        DayBlocks.Sum(kwh.AsSpan(Math.Max(origin % Cycle.Day, origin - settings.Weeks * Cycle.Week)..origin), size);

    private double[][]? Forecast(IModel[] models, double[] kwh, int origin, double[] hours)
    {
        var bySize = new double[DayBlocks.Sizes.Count][];
        bySize[^1] = hours;
        for (var sizeIndex = 0; sizeIndex < models.Length; sizeIndex++)
        {
            var sums = SumsBefore(kwh, origin, DayBlocks.Sizes[sizeIndex]);
            if (sums.Length < models[sizeIndex].HoursNeeded)
                return null;
            bySize[sizeIndex] = models[sizeIndex].Forecast(sums, hours.Length / DayBlocks.Sizes[sizeIndex]);
        }
        return bySize.All(sums => sums.All(double.IsFinite)) ? bySize : null;
    }

    private List<PastDay> PastDays(IModel[] models, NodeHistory history, NodeFit fit)
    {
        List<PastDay> days = [];
        for (var origin = history.Kwh.Length - MaxPastDays * Cycle.Day; origin < history.Kwh.Length; origin += Cycle.Day)
        {
            cancellation.ThrowIfCancellationRequested();
            if (origin < Cycle.Week || history.IsFilled.AsSpan(origin, Cycle.Day).Count(true) > MaxFilledHours)
                continue;
            if (TouchesDayOff(history, origin))
                continue;
            if (DayAhead(origin, history, fit) is not { } hours || Forecast(models, history.Kwh, origin, hours) is not { } bySize)
                continue;
            var forecast = DayBlocks.OfDay(bySize, day: 0);
            var measured = DayBlocks.OfHours(history.Kwh.AsSpan(origin, Cycle.Day));
            days.Add(new PastDay(forecast, [.. measured.Zip(forecast, (kwh, expected) => kwh - expected)]));
        }
        return days;
    }

    private double[]? DayAhead(int origin, NodeHistory history, NodeFit fit)
    {
        if (fit.Fitted is not { } model)
            return fit.Trials.FirstOrDefault(trial => trial.Origin == origin)?.Kwh[..Cycle.Day];
        var hours = SumsBefore(history.Kwh, origin, size: 1);
        return hours.Length < model.HoursNeeded ? null : model.Forecast(hours, Cycle.Day);
    }
}
