using System.Collections.ObjectModel;
using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Pipelines.Calendar;
using HierEdge.Forecasting.Pipelines.Hourly;
using HierEdge.Forecasting.Reconciliation;
using HierEdge.Forecasting.Reconciliation.Temporal;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting;

/// <summary>Forecasts every node of a meter hierarchy, so that the parts add up to the whole.</summary>
public static class Forecaster
{
    private const int MaxSteps = Cycle.LeapYear;

    /// <summary>The names that <see cref="ForecastOptions.Model"/> takes.</summary>
    public static IReadOnlyList<string> Models => ModelTable.Names;

    /// <summary>The names that <see cref="ForecastOptions.Reconciliation"/> takes.</summary>
    public static IReadOnlyList<string> Reconciliations => ReconcilerTable.Names;

    /// <summary>The names that <see cref="ForecastOptions.Temporal"/> takes.</summary>
    public static IReadOnlyList<string> Temporals => TemporalTable.Names;

    /// <summary>Whether a model is learned, which takes seconds to minutes unless <see cref="KeptFits"/> already holds it.</summary>
    public static bool NeedsTraining(string model) => Models.Contains(model) && ModelTable.RowOf(model).NeedsTraining;

    /// <summary>Whether a model reads <see cref="ForecastOptions.Weather"/>. The same models read the holidays.</summary>
    public static bool UsesWeather(string model) => Models.Contains(model) && ModelTable.RowOf(model).UsesWeather;

    /// <summary>How many weeks of readings a forecast can use. Older ones need not be loaded.</summary>
    /// <exception cref="ArgumentException">The model or its options are unknown.</exception>
    public static int HistoryWeeks(ForecastOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return NodeForecaster.HistoryWeeks(ModelTable.Find(options), ModelTable.ReadSettings(options.ModelOptions));
    }

    /// <summary>Forecasts the hours that follow a table with one column per meter, named by its node path.</summary>
    /// <exception cref="ArgumentException">The table or options are unfit. The message can be shown to a user.</exception>
    public static HierarchyForecast Forecast(
        HourlyTable history, ForecastOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(history);
        options ??= new ForecastOptions();
        return new HourlyPipeline(options, ModelTable.Find(options), cancellation).Run(history);
    }

    /// <summary>Forecasts the days, months or years that follow a table with one column per meter, named by its node path.</summary>
    /// <exception cref="ArgumentException">The table or options are unfit. The message can be shown to a user.</exception>
    public static CalendarForecast Forecast(
        CalendarTable history, CalendarOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(history);
        options ??= new CalendarOptions();
        CalendarPipeline.CheckExplanatoryIsUsed(options.Explanatory, [options.Model]);
        var reconciler = CalendarPipeline.FindReconciler(options.Reconciliation);
        return new CalendarPipeline(history, options, cancellation).Run(history.Rows, reconciler);
    }

    /// <summary>Forecasts one series of any frequency, as it is: with no cleaning, fallback, interval or limit on its sign.</summary>
    /// <param name="values">Evenly spaced values with no gaps, oldest first. All of them are used.</param>
    /// <param name="period">The number of values in a seasonal cycle: 12 for months, 1 for no season.</param>
    /// <param name="horizon">How many values to forecast, from 1 to 8,784.</param>
    /// <param name="model">One of <see cref="Models"/>.</param>
    /// <param name="modelOptions">The model's settings, with the same keys as <see cref="ForecastOptions.ModelOptions"/>.</param>
    /// <exception cref="ArgumentException">The series or options are unfit. The message can be shown to a user.</exception>
    public static double[] ForecastSeries(
        ReadOnlySpan<double> values, int period, int horizon, string model, IReadOnlyDictionary<string, string>? modelOptions = null)
    {
        if (period is < 1 or > MaxSteps)
            throw new ArgumentException($"The period must be from 1 to {MaxSteps}, not {period}. Use 1 for no season.");
        if (horizon is < 1 or > MaxSteps)
            throw new ArgumentException($"The horizon must be from 1 to {MaxSteps}, not {horizon}.");
        for (var index = 0; index < values.Length; index++)
        {
            if (!HourlyTable.IsReading(values[index]))
                throw new ArgumentException($"The value at index {index} is missing or too large. Fill it in first.");
        }

        var chosen = ModelTable.Find(model, ModelTable.ReadSettings(modelOptions ?? ReadOnlyDictionary<string, string>.Empty), period);
        if (values.Length < chosen.HoursNeeded)
            throw new ArgumentException($"The series is too short for {model}: it has {values.Length} of {chosen.HoursNeeded} values.");
        var forecast = chosen.Forecast(values, horizon);
        return Array.TrueForAll(forecast, double.IsFinite)
            ? forecast
            : throw new ArgumentException($"{model} gave no usable forecast of this series. Choose another model.");
    }
}
