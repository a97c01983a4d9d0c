using System.CommandLine;
using System.CommandLine.Parsing;
using HierEdge.Agent.Commands.Forecast;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Evaluation;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Backtest;

/// <summary>The options that say which methods a backtest compares, and on which part of the history.</summary>
internal sealed class BacktestFlags
{
    private const int MaxOrigins = 10_000;
    private const int MaxSampledMeters = 10_000;

    private readonly ForecastFlags forecast = new();
    private readonly Option<string[]> models = Names(
        "--model", "Compare these models. A name can carry settings, as in svr:kernel=linear.", Forecaster.Models, takesSettings: true);
    private readonly Option<string[]> reconciliations =
        Names("--reconcile", "Try each model with these ways of making the nodes add up.", Forecaster.Reconciliations);
    private readonly Option<string[]> temporals =
        Names("--temporal", "Try each model with these ways of making hours agree with longer blocks.", Forecaster.Temporals);
    private readonly Option<string[]> by =
        Names("--by", "Add the errors of the total, split by these parts of the calendar.", BacktestOptions.Breakdowns);
    private readonly Option<string?> fit = CommonOptions.ShortChoice(
        "--fit", "Fit slow models again at each origin, or fit them once and then only update them. The default is each.", "each", "once");
    private readonly Option<int?> sample = CommonOptions.Number(
        "--sample", "Use only this many meters. They are drawn at random, but are the same in every run.", min: 1, MaxSampledMeters);
    private readonly Option<ForecastMethod?> benchmark = new("--benchmark")
    {
        Description = "Compare every method with this one. The default is seasonal-naive, which repeats last week.",
        HelpName = "MODEL[+RECONCILE]",
        CustomParser = ParseMethod,
    };
    private readonly Option<int?> origins = CommonOptions.Number(
        "--origins", $"Forecast from this many times in the past, called origins. The default is {BacktestOptions.DefaultOrigins}.",
        min: 1, MaxOrigins);
    private readonly Option<int?> spacing = CommonOptions.Number(
        "--spacing", "Put this many steps between origins. By default they are spread over the later half of the history.",
        min: 1, ForecastFlags.MaxHorizonHours);

    public void AddTo(Verb verb)
    {
        verb.Add(OptionGroup.Method, models, reconciliations, temporals);
        verb.Add(OptionGroup.Comparison, benchmark, origins, spacing, fit, sample);
        verb.Add(OptionGroup.Printing, by);
        forecast.AddTo(verb);
    }

    /// <summary>Gives null if no benchmark was named. Its default depends on the step of the history.</summary>
    public ForecastMethod? ReadBenchmark(ParseResult parsed) => parsed.GetValue(benchmark);

    public BacktestOptions Read(ParseResult parsed, ForecastOptions defaults)
    {
        var options = new BacktestOptions
        {
            Forecast = forecast.Read(parsed, defaults),
            Models = parsed.GetValue(models) ?? [],
            Reconciliations = parsed.GetValue(reconciliations) ?? [],
            Temporals = parsed.GetValue(temporals) ?? [],
            By = parsed.GetValue(by) ?? [],
            FitOnce = parsed.GetValue(fit) == "once",
            Origins = parsed.GetValue(origins),
            SpacingHours = parsed.GetValue(spacing),
        };
        return options with { Benchmark = ReadBenchmark(parsed) ?? options.Benchmark };
    }

    public HourlyTable Sample(ParseResult parsed, HourlyTable history)
    {
        if (parsed.GetValue(sample) is not { } count)
            return history;
        int[] columns = [.. Enumerable.Range(0, history.Columns.Count)];
        new Random(1).Shuffle(columns);
        int[] drawn = [.. columns.Take(count).Order()];
        string[] names = [.. drawn.Select(column => history.Columns[column])];
        return new HourlyTable(
            history.Start,
            names,
            [.. drawn.Select(column => history[column].ToArray())],
            [.. drawn.Select(column => history.Estimated(column).ToArray())]);
    }

    private static Option<string[]> Names(string option, string help, IReadOnlyList<string> known, bool takesSettings = false) =>
        new(option)
        {
            Description = $"{help} {CommonOptions.ChooseFrom(known)}",
            HelpName = "NAME,...",
            CustomParser = result =>
            [
                .. result.Tokens.SelectMany(token => token.Value.Split(',', StringSplitOptions.TrimEntries))
                    .Select(text => takesSettings ? ChooseModel(result, option, text) : CommonOptions.Choose(result, option, known, text))
                    .OfType<string>(),
            ],
        };

    /// <summary>Checks the model's name. The library checks the settings that follow a colon.</summary>
    private static string? ChooseModel(ArgumentResult result, string option, string text)
    {
        var name = text.Split(':')[0];
        return CommonOptions.Choose(result, option, Forecaster.Models, name) is { } model ? model + text[name.Length..] : null;
    }

    private static ForecastMethod? ParseMethod(ArgumentResult result)
    {
        var parts = result.Tokens[0].Value.Split('+', 2, StringSplitOptions.TrimEntries);
        var model = ChooseModel(result, "--benchmark", parts[0]);
        var reconciliation = CommonOptions.Choose(result, "--benchmark", Forecaster.Reconciliations, parts.ElementAtOrDefault(1) ?? "none");
        return model is null || reconciliation is null ? null : new ForecastMethod(model, reconciliation);
    }
}
