using System.CommandLine;
using System.CommandLine.Parsing;
using HierEdge.Agent.Commands.Forecast;
using HierEdge.Agent.Commands.Options;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Evaluation;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Backtest;

/// <summary>The options of a forecast, with lists of models and reconciliations, and those that only a backtest has.</summary>
internal sealed class BacktestFlags
{
    private const int MaxOrigins = 10_000;
    private const int MaxSpacingHours = 8784;

    private readonly ForecastFlags forecast = new();
    private readonly Option<string[]> models = Names("--model", "The models to compare", Forecaster.Models, variants: true);
    private readonly Option<string[]> reconciliations = Names("--reconcile", "The reconciliations to try", Forecaster.Reconciliations);
    private readonly Option<string[]> temporals = Names("--temporal", "The reconciliations across time to try", Forecaster.Temporals);
    private readonly Option<string[]> by = Names("--by", "Add the total's errors and improvement by", BacktestOptions.Breakdowns);
    private readonly Option<string?> fit =
        CommonOptions.Choice("--fit", "Fit slow models at each origin, or once and then update them [default: each]", ["each", "once"]);
    private readonly Option<int?> sample =
        CommonOptions.Number("--sample", "Use only this many meters, drawn at random but the same every time", least: 1, most: 10_000);
    private readonly Option<ForecastMethod?> benchmark = new("--benchmark")
    {
        Description = "What ARMAE and ARAME are measured against [default: seasonal-naive]",
        HelpName = "MODEL[+RECONCILE]",
        CustomParser = ParseMethod,
    };
    private readonly Option<int?> origins =
        CommonOptions.Number("--origins", "How many past hours to forecast from [default: 12]", least: 1, MaxOrigins);
    private readonly Option<int?> spacing = CommonOptions.Number(
        "--spacing", "Steps between origins [default: spread over the later half of the history]", least: 1, MaxSpacingHours);

    public void AddTo(Command command)
    {
        Option[] own = [models, reconciliations, temporals, benchmark, origins, spacing, fit, sample, by];
        foreach (var option in own)
            command.Add(option);
        forecast.AddTo(command);
    }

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
        return options with { Benchmark = parsed.GetValue(benchmark) ?? options.Benchmark };
    }

    public HourlyTable Sample(ParseResult parsed, HourlyTable history)
    {
        if (parsed.GetValue(sample) is not { } count)
            return history;
        int[] columns = [.. Enumerable.Range(0, history.Columns.Count)];
        new Random(1).Shuffle(columns);
        int[] drawn = [.. columns.Take(count).Order()];
        string[] names = [.. drawn.Select(column => history.Columns[column])];
        return new HourlyTable(history.Start, names, [.. drawn.Select(column => history[column].ToArray())]);
    }

    private static Option<string[]> Names(string option, string help, IReadOnlyList<string> known, bool variants = false) => new(option)
    {
        Description = $"{help}: {string.Join(", ", known)}",
        HelpName = "NAME,...",
        CustomParser = result =>
        [
            .. result.Tokens.SelectMany(token => token.Value.Split(',', StringSplitOptions.TrimEntries))
                .Select(text => variants ? ChooseModel(result, option, text) : CommonOptions.Choose(result, option, known, text))
                .OfType<string>(),
        ],
    };

    /// <summary>The name is checked here, and the options after its colon by the library.</summary>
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
