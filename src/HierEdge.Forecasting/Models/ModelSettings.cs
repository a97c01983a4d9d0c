using System.Globalization;
using HierEdge.Forecasting.Learning;
using HierEdge.Forecasting.Learning.Strategies;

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

    /// <summary>Whether <c>chf</c> and <c>chf-reg</c> weigh each node by its errors, not all alike.</summary>
    public bool WeighsGroups { get; init; }

    /// <summary>The penalty of <c>chf-reg</c>, if it is not to be chosen on past errors.</summary>
    public double? Lambda { get; init; }

    public StrategySettings Strategy { get; init; } = new();

    public static ModelSettings Parse(IReadOnlyDictionary<string, string> options)
    {
        var settings = new ModelSettings();
        foreach (var (key, value) in options)
        {
            settings = key switch
            {
                "weeks" => settings with { WeeksAsked = OptionValue.WholeNumber(key, value, min: 2, max: 520) },
                "window" => settings with { Window = OptionValue.WholeNumber(key, value, min: 1, max: 8784) },
                "trend" => settings with { Trend = (TrendOption)OptionValue.Choice(key, value, "off", "on", "damped") },
                "blocks" => settings with { BlockModel = ModelTable.CheckSeriesModel(value) },
                "log" => settings with { Log = OnOrOff(key, value) },
                "lags" => settings with { Lags = OptionValue.WholeNumber(key, value, min: 1, max: 168) },
                "learned" => settings with { HasLearnedMember = OnOrOff(key, value) },
                "weighted" => settings with { WeighsGroups = OnOrOff(key, value) },
                "lambda" => settings with { Lambda = ParseLambda(value) },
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
