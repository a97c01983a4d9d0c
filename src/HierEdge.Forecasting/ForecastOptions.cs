using System.Collections.ObjectModel;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting;

/// <summary>How hours are forecast. The defaults suit most sites, given their time zone.</summary>
public sealed record ForecastOptions
{
    /// <summary>One of <see cref="Forecaster.Models"/>.</summary>
    public string Model { get; init; } = "auto";

    /// <summary>One of <see cref="Forecaster.Reconciliations"/>.</summary>
    public string Reconciliation { get; init; } = "auto";

    /// <summary>The level whose forecasts <c>middle-out</c> keeps. Level 1 is the root's children.</summary>
    public int MiddleLevel { get; init; } = 1;

    /// <summary>One of <see cref="Forecaster.Temporals"/>: how a node's hours are made to agree with forecasts of longer blocks.</summary>
    public string Temporal { get; init; } = "none";

    /// <summary>How many hours to forecast, from 1 to 8,784.</summary>
    public int HorizonHours { get; init; } = Cycle.Week;

    /// <summary>The zone whose wall clock the weekly patterns follow.</summary>
    public TimeZoneInfo TimeZone { get; init; } = TimeZoneInfo.Utc;

    /// <summary>
    /// Whether outliers and level shifts are taken out of the history that the model sees. Null leaves it to the model:
    /// all do so but the benchmarks <c>seasonal-naive</c> and <c>naive</c>, and the learners that are trained for each node.
    /// </summary>
    public bool? CleanOutliers { get; init; }

    /// <summary>Lets every leaf go below zero.</summary>
    public bool AllowNegative { get; init; }

    /// <summary>The meters that may go below zero. For a meter with submeters, that is its <c>other</c>.</summary>
    public IReadOnlyCollection<string> SignedNodes { get; init; } = [];

    /// <summary>Local dates on which the site is closed, in the history and the horizon. <c>auto</c> uses them.</summary>
    public IReadOnlyCollection<DateOnly> Holidays { get; init; } = [];

    /// <summary>Public holidays that most workplaces do not keep. What a node does on them is learned apart from the others.</summary>
    public IReadOnlyCollection<DateOnly> MinorHolidays { get; init; } = [];

    /// <summary>Local dates that are worked as usual. <c>auto</c> never takes one for a bridge day, a closure or a shutdown.</summary>
    public IReadOnlyCollection<DateOnly> OpenDays { get; init; } = [];

    /// <summary>
    /// One column of outdoor temperature in °C: observed over the history, and forecast over the horizon. It may start and end
    /// anywhere, and have gaps. <c>auto</c> uses it for the nodes where it helps.
    /// </summary>
    public HourlyTable? Weather { get; init; }

    /// <summary>Fills in <see cref="NodeForecast.Explanation"/>.</summary>
    public bool Explain { get; init; }

    /// <summary>Where slow models keep their fits between forecasts, or null to fit them every time.</summary>
    public KeptFits? KeptFits { get; init; }

    /// <summary>The most threads to use, or null for one per core. The result is the same either way.</summary>
    public int? Threads { get; init; }

    /// <summary>Settings such as <c>weeks</c>, the length of history used. A model ignores those that are not its own.</summary>
    public IReadOnlyDictionary<string, string> ModelOptions { get; init; } = ReadOnlyDictionary<string, string>.Empty;
}
