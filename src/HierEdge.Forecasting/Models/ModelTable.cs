using HierEdge.Forecasting.Learning.Global;
using HierEdge.Forecasting.Learning.Strategies;
using HierEdge.Forecasting.Models.Arima;
using HierEdge.Forecasting.Models.Auto;
using HierEdge.Forecasting.Models.Tbats;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models;

/// <summary>Every model, by the name that users choose it by.</summary>
internal static class ModelTable
{
    private static readonly (string Name, Func<ModelSettings, int, IModel> Build)[] Rows =
    [
        ("auto", (settings, period) => period == Cycle.Week ? new Combination(settings) : new MapaD(period)),
        ("mapa-d", (settings, period) => settings.Trend == TrendOption.Off
            ? new MapaD(period)
            : new MapaDWithTrend(period, mustDamp: settings.Trend == TrendOption.Damped)),
        ("mapa", (_, period) => new Mapa(period, weighsSeasons: false)),
        ("mapa-w", (_, period) => new Mapa(period, weighsSeasons: true)),
        ("ses-d", (_, period) => new SesD(period)),
        ("ets", (settings, period) => OnLogScale.If(settings.Log, new Ets(period))),
        ("arima", (settings, period) => OnLogScale.If(settings.Log, new AutoArima(period))),
        ("tbats", (settings, period) => OnLogScale.If(settings.Log, new AutoTbats(period, mayTransform: !settings.Log))),
        ("mlp", (settings, period) => new LearnedModel("mlp", settings.Learner.Mlp(), settings, period)),
        ("svr", (settings, period) => new LearnedModel("svr", settings.Learner.Svr(), settings, period)),
        ("gbm", (settings, period) => new LearnedModel("gbm", settings.Learner.Gbm(), settings, period)),
        ("forest", (settings, period) => new LearnedModel("forest", settings.Learner.Forest(), settings, period)),
        ("blend", (settings, period) => new LearnedModel("blend", Blend.Of(settings.Learner, settings.Strategy.Second), settings, period)),
        (GlobalModels.Mlp, (settings, _) => new HourlyGlobalModel(GlobalModels.Mlp, settings)),
        (GlobalModels.Lstm, (settings, _) => new HourlyGlobalModel(GlobalModels.Lstm, settings)),
        (GlobalModels.Gbm, (settings, _) => new HourlyGlobalModel(GlobalModels.Gbm, settings)),
        ("seasonal-naive", (_, period) => new SeasonalNaive(period)),
        ("naive", (_, _) => new MovingAverage("naive", window: 1)),
        ("moving-average", (settings, _) => new MovingAverage("moving-average", settings.Window)),
    ];

    public static IReadOnlyList<string> Names { get; } = [.. Rows.Select(row => row.Name)];

    /// <summary>What stands in for a model that cannot run, best first. The last needs a single hour.</summary>
    public static IReadOnlyList<IModel> Fallbacks { get; } =
        [new SeasonalNaive(Cycle.Week), new AverageCycle("average-day", Cycle.Day), new AverageCycle("average-hour", 1)];

    /// <summary>The model that the options choose, for hourly load.</summary>
    public static IModel Find(ForecastOptions options)
    {
        var settings = ModelSettings.Parse(options.ModelOptions);
        var model = Find(options.Model, settings, Cycle.Week);
        return model.HoursNeeded <= settings.Weeks * Cycle.Week
            ? model
            : throw new ArgumentException(
                $"{model.Name} needs {model.HoursNeeded} hours, but sees only {settings.Weeks} weeks. Raise the model option weeks.");
    }

    public static bool IsLearned(string name) =>
        Names.Contains(name) && Find(name, new ModelSettings(), Cycle.Week) is LearnedModel or HourlyGlobalModel;

    /// <summary>Passes the name of a model that needs nothing but its own series.</summary>
    public static string CheckSeriesModel(string name) => Find(name, new ModelSettings(), Cycle.Week) is ISiteModel
        ? throw new ArgumentException($"{name} cannot forecast blocks of hours. Choose a model such as mapa-d, ets or arima.")
        : name;

    public static IModel Find(string name, ModelSettings settings, int period) =>
        Array.Find(Rows, row => row.Name == name).Build?.Invoke(settings, period)
        ?? throw new ArgumentException($"There is no model '{name}'. Choose one of: {string.Join(", ", Names)}.");
}
