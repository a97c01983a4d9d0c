using System.Collections.ObjectModel;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting;

/// <summary>How a table of days, months or years is forecast.</summary>
public sealed record CalendarOptions
{
    /// <summary>One of <see cref="Forecaster.Models"/> that does not need hours.</summary>
    public string Model { get; init; } = "auto";

    /// <summary>One of <see cref="Forecaster.Reconciliations"/>.</summary>
    public string Reconciliation { get; init; } = "auto";

    /// <summary>The level whose forecasts <c>middle-out</c> keeps. Level 1 is the root's children.</summary>
    public int MiddleLevel { get; init; } = 1;

    /// <summary>How many steps to forecast, from 1 to 1,000, or null for 14 days, 12 months or 3 years.</summary>
    public int? HorizonSteps { get; init; }

    /// <summary>Lets every leaf go below zero. Otherwise only a leaf that has been below zero may.</summary>
    public bool AllowNegative { get; init; }

    /// <summary>
    /// Series that may explain the history, at its step, for the global models. A column <c>NODE:NAME</c> belongs to one node, and
    /// any other to all. Only their past is read: the useful ones are selected, and are themselves forecast.
    /// </summary>
    public CalendarTable? Explanatory { get; init; }

    /// <summary>The most threads to use, or null for one per core.</summary>
    public int? Threads { get; init; }

    /// <summary>The model's settings, with the same keys as <see cref="ForecastOptions.ModelOptions"/>.</summary>
    public IReadOnlyDictionary<string, string> ModelOptions { get; init; } = ReadOnlyDictionary<string, string>.Empty;
}
