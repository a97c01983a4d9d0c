using System.Globalization;
using HierEdge.Forecasting.Reconciliation;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models;

/// <summary>The model options, parsed and checked. A model ignores those that are not its own.</summary>
internal sealed record ModelSettings(int? WeeksAsked = null, int Window = 3, TrendOption Trend = TrendOption.Off, bool Log = false)
{
    public int Weeks => WeeksAsked ?? 10;

    /// <summary>The model for the blocks of a temporal hierarchy, if it is not that of the hours.</summary>
    public string? BlockModel { get; init; }

    /// <summary>How many of the latest values a global model sees.</summary>
    public int? Lags { get; init; }

    /// <summary>Whether <c>auto</c> trains its global member.</summary>
    public bool HasLearnedMember { get; init; } = true;

    public LearnerSettings Learner { get; init; } = new();

    public PatternSettings Patterns { get; init; } = new();

    public StrategySettings Strategy { get; init; } = new();

    public static ModelSettings Parse(IReadOnlyDictionary<string, string> options)
    {
        var settings = new ModelSettings();
        foreach (var (key, value) in options)
        {
            settings = key switch
            {
                "weeks" => settings with { WeeksAsked = OptionValue.WholeNumber(key, value, min: 2, max: 520) },
                "window" => settings with { Window = OptionValue.WholeNumber(key, value, min: 1, max: Cycle.LeapYear) },
                "trend" => settings with { Trend = (TrendOption)OptionValue.Choice(key, value, "off", "on", "damped") },
                "blocks" => settings with { BlockModel = value },
                "log" => settings with { Log = OnOrOff(key, value) },
                "lags" => settings with { Lags = OptionValue.WholeNumber(key, value, min: 1, max: Cycle.Week) },
                "learned" => settings with { HasLearnedMember = OnOrOff(key, value) },
                "weighted" => settings with { Patterns = settings.Patterns with { WeighsGroups = OnOrOff(key, value) } },
                "lambda" => settings with { Patterns = settings.Patterns with { Lambda = ParseLambda(value) } },
                _ when settings.Learner.With(key, value) is { } learner => settings with { Learner = learner },
                _ when settings.Strategy.With(key, value) is { } strategy => settings with { Strategy = strategy },
                _ => throw new ArgumentException($"There is no model option '{key}'. "
                    + "The options are: weeks, window, trend, blocks, log, lags, learned, weighted, lambda, "
                    + $"{LearnerSettings.Keys}, {StrategySettings.Keys}."),
            };
        }
        return settings;
    }

    private static double ParseLambda(string value) =>
        double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out var lambda) && lambda is >= 0 and <= 1000
            ? lambda
            : throw new ArgumentException($"The model option lambda must be a number from 0 to 1000, not '{value}'.");

    private static bool OnOrOff(string key, string value) => OptionValue.Choice(key, value, "on", "off") == 0;
}

/// <summary>Which trends MAPA.D may choose: none, any, or only one that levels off.</summary>
internal enum TrendOption { Off, On, Damped }
