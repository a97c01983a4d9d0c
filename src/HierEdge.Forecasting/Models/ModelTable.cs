using HierEdge.Forecasting.Learning;
using HierEdge.Forecasting.Models.Arima;
using HierEdge.Forecasting.Models.Auto;
using HierEdge.Forecasting.Models.Baselines;
using HierEdge.Forecasting.Models.Ets;
using HierEdge.Forecasting.Models.Global;
using HierEdge.Forecasting.Models.Learned;
using HierEdge.Forecasting.Models.Mapa;
using HierEdge.Forecasting.Models.Tbats;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models;

/// <summary>What the pipelines know about a model. They read this row, and never test a model's name.</summary>
/// <param name="Name">The name that users choose the model by. The model's own <see cref="IModel.Name"/> must be the same.</param>
/// <param name="Build">Makes the model from the settings and the length of the season, which is 168 for hours.</param>
internal sealed record ModelRow(string Name, Func<ModelSettings, int, IModel> Build)
{
    /// <summary>Whether the model must first be trained, which takes seconds to minutes.</summary>
    public bool NeedsTraining { get; init; }

    /// <summary>Whether the model is given the outdoor temperature. Only an <see cref="ISiteModel"/> can read it.</summary>
    public bool UsesWeather { get; init; }

    /// <summary>
    /// Whether the hourly pipeline takes out outliers and level shifts when the user has not chosen. An <see cref="ISiteModel"/> does
    /// its own cleaning, so for such a model this applies only to its fallbacks.
    /// </summary>
    public bool WantsCleaning { get; init; } = true;

    /// <summary>The fewest days, months or years that the model is fitted to, given the length of the season.</summary>
    public Func<int, int> MinCalendarSteps { get; init; } = _ => AutoEts.MinValuesForTrend;

    /// <summary>
    /// The models whose mean is this model's forecast of days, months or years, or null if it makes its own. The first of them is
    /// left out while the history is too short for it.
    /// </summary>
    public string[]? CalendarMembers { get; init; }

    /// <summary>The model that forecasts the days, months or years of all nodes together, or null if each node is fitted alone.</summary>
    public GlobalModel? Global { get; init; }
}

/// <summary>Every model, by the name that users choose it by.</summary>
internal static class ModelTable
{
    private static readonly ModelRow[] Rows =
    [
        new("auto", (settings, period) => period == Cycle.Week ? new AutoModel(settings) : new MapaD(period))
        {
            UsesWeather = true,
            // A short series gives too little evidence to weigh models by, so three different ones count equally.
            CalendarMembers = ["ets", "mapa-d", "seasonal-naive"],
        },
        new("mapa-d", (settings, period) => settings.Trend == TrendOption.Off
            ? new MapaD(period)
            : new MapaDWithTrend(period, mustDamp: settings.Trend == TrendOption.Damped)),
        new("mapa", (_, period) => new MapaModel(period, weighsSeasons: false)) { MinCalendarSteps = AutoEts.MinValues },
        new("mapa-w", (_, period) => new MapaModel(period, weighsSeasons: true)) { MinCalendarSteps = AutoEts.MinValues },
        new("ses-d", (_, period) => new SesD(period)),
        new("ets", (settings, period) => OnLogScale.If(settings.Log, new AutoEts(period))) { MinCalendarSteps = AutoEts.MinValues },
        new("arima", (settings, period) => OnLogScale.If(settings.Log, new AutoArima(period))),
        new("tbats", (settings, period) => OnLogScale.If(settings.Log, new AutoTbats(period, mayTransform: !settings.Log))),
        LearnedRow("mlp", settings => settings.Learner.Mlp()),
        LearnedRow("svr", settings => settings.Learner.Svr()),
        LearnedRow("gbm", settings => settings.Learner.Gbm()),
        LearnedRow("forest", settings => settings.Learner.Forest()),
        LearnedRow("blend", settings => settings.Learner.Blend(settings.Strategy.Second)),
        GlobalRow(GlobalModel.Mlp),
        GlobalRow(GlobalModel.Lstm),
        GlobalRow(GlobalModel.Gbm),
        // Other models are measured against these two, so they repeat the readings as they are.
        new("seasonal-naive", (_, period) => new SeasonalNaive(period)) { WantsCleaning = false, MinCalendarSteps = _ => 1 },
        new("naive", (_, _) => new MovingAverage("naive", window: 1)) { WantsCleaning = false, MinCalendarSteps = _ => 1 },
        new("moving-average", (settings, _) => new MovingAverage("moving-average", settings.Window)) { MinCalendarSteps = _ => 1 },
    ];

    public static IReadOnlyList<string> Names { get; } = [.. Rows.Select(row => row.Name)];

    /// <summary>The hourly models that replace one that cannot run, best first. The last needs only a single hour.</summary>
    public static IReadOnlyList<IModel> Fallbacks { get; } =
        [new SeasonalNaive(Cycle.Week), new AverageCycle("average-day", Cycle.Day), new AverageCycle("average-hour", 1)];

    public static ModelRow RowOf(string name) => Array.Find(Rows, row => row.Name == name)
        ?? throw new ArgumentException($"There is no model '{name}'. Choose one of: {string.Join(", ", Names)}.");

    public static IModel Find(string name, ModelSettings settings, int period) => RowOf(name).Build(settings, period);

    /// <summary>The model that the options choose, for hourly load.</summary>
    public static IModel Find(ForecastOptions options)
    {
        var settings = ReadSettings(options.ModelOptions);
        var model = Find(options.Model, settings, Cycle.Week);
        return model.HoursNeeded <= settings.Weeks * Cycle.Week
            ? model
            : throw new ArgumentException(
                $"{model.Name} needs {model.HoursNeeded} hours, but sees only {settings.Weeks} weeks. Raise the model option weeks.");
    }

    /// <summary>Parses the model options, and checks the one that names another model.</summary>
    public static ModelSettings ReadSettings(IReadOnlyDictionary<string, string> options)
    {
        var settings = ModelSettings.Parse(options);
        return settings.BlockModel is { } name && Find(name, new ModelSettings(), Cycle.Week) is ISiteModel
            ? throw new ArgumentException($"{name} cannot forecast blocks of hours. Choose a model such as mapa-d, ets or arima.")
            : settings;
    }

    private static ModelRow LearnedRow(string name, Func<ModelSettings, ILearner> learnerOf) =>
        new(name, (settings, period) => new LearnedModel(name, learnerOf(settings), settings, period))
        {
            NeedsTraining = true,
            UsesWeather = true,
        };

    private static ModelRow GlobalRow(GlobalModel model) =>
        new(model.Name, (settings, _) => new HourlyGlobalModel(model, settings))
        {
            NeedsTraining = true,
            UsesWeather = true,
            Global = model,
        };
}
