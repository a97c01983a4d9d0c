using System.CommandLine;
using System.Globalization;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.History;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Commands.Forecast;

internal sealed class ForecastCommand(Terminal terminal)
{
    private readonly Argument<string?> file = HistorySource.FileArgument();
    private readonly Option<string> config = CommonOptions.Config();
    private readonly Option<string?> model = CommonOptions.Choice(
        "--model", "Forecast with this model. The default is the site's model, or else auto.", Forecaster.Models);
    private readonly Option<string?> reconcile = CommonOptions.Choice(
        "--reconcile", "Make the nodes add up with this method. The default is the site's method, or else auto.",
        Forecaster.Reconciliations);
    private readonly Option<string?> temporal = CommonOptions.Choice(
        "--temporal", "Make the hours agree with forecasts of longer blocks, such as whole days.", Forecaster.Temporals);
    private readonly Option<OutputFormat> format = CommonOptions.Format(OutputFormat.Table);
    private readonly Option<string?> step = CommonOptions.Choice(
        "--step", "Print sums over blocks of this many hours, counted from local midnight.",
        ["1", "2", "3", "4", "6", "8", "12", "24", "day"]);
    private readonly ExplainFlag explain = new();
    private readonly ForecastFlags flags = new();
    private readonly ConditionFlags conditions = new(terminal);
    private readonly CalendarFlags calendar = new(terminal);

    public static Verb Create(Terminal terminal) => new ForecastCommand(terminal).CreateVerb();

    private Verb CreateVerb()
    {
        var verb = new Verb("forecast", "Forecast every meter and the total, from a file or from the store.") { file };
        verb.Add(OptionGroup.Site, config);
        verb.Add(OptionGroup.Method, model, reconcile, temporal);
        verb.Add(OptionGroup.Printing, format, step, explain.Option);
        flags.AddTo(verb);
        conditions.AddTo(verb);
        calendar.AddTo(verb);
        verb.SetAction(RunAsync);
        return verb.WithReadingFlags().WithExamples(
            "hieredge forecast load.csv --timezone Europe/Athens",
            "hieredge forecast --config site.toml",
            "hieredge forecast load.csv --temporal sfal --step day",
            "hieredge forecast load.csv --holidays GR --weather weather.csv --explain floor1/hvac",
            "hieredge forecast load.csv --horizon 24 --format csv > tomorrow.csv",
            "hieredge forecast load.csv --model ses-d --reconcile bottom-up --format json");
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var (path, explainedNode) = explain.Read(parsed, parsed.GetValue(file));
        var source = HistorySource.Of(terminal, parsed, path, config);
        var asked = ReadOptions(parsed, CalendarFlags.DefaultsOf(source));
        if (await calendar.ReadAsync(parsed, source, asked, cancellation) is var (history, options))
        {
            var forecast = await Computation.RunAsync(() => Forecaster.Forecast(history, options, cancellation), cancellation);
            terminal.Notes(ForecastNotes.Fold(forecast.Notes, forecast.Nodes));
            ForecastView.Write(terminal.Out, forecast, history.Step, parsed.GetValue(format));
        }
        else
        {
            await ForecastHoursAsync(parsed, source, explainedNode, cancellation);
        }
    }

    private async Task ForecastHoursAsync(ParseResult parsed, HistorySource source, string? explainedNode, CancellationToken cancellation)
    {
        var options = ReadOptions(parsed, source.Defaults);
        var history = await source.ReadAsync(options, ModelHistory.WeeksFor(options), cancellation);
        options = conditions.ForForecast(parsed, source, options, history) with { Explain = explainedNode is not null };
        var forecast = await Computation.RunAsync(() => Forecaster.Forecast(history, options, cancellation), cancellation);
        if (explainedNode is not null)
        {
            var node = ExplainFlag.Find(forecast, explainedNode);
            ExplanationView.Write(terminal.Out, forecast, node, options.TimeZone, parsed.GetValue(format));
            return;
        }

        terminal.Notes(ForecastNotes.Fold(forecast));
        if (parsed.GetValue(step) is { } block)
        {
            var blockHours = block == "day" ? TimeSpan.HoursPerDay : int.Parse(block, CultureInfo.InvariantCulture);
            ForecastView.WriteBlocks(terminal, forecast, blockHours, options.TimeZone, parsed.GetValue(format));
        }
        else
        {
            ForecastView.Write(terminal.Out, forecast, options.TimeZone, parsed.GetValue(format));
        }
    }

    private ForecastOptions ReadOptions(ParseResult parsed, ForecastOptions defaults) => flags.Read(parsed, defaults) with
    {
        Model = parsed.GetValue(model) ?? defaults.Model,
        Reconciliation = parsed.GetValue(reconcile) ?? defaults.Reconciliation,
        Temporal = parsed.GetValue(temporal) ?? defaults.Temporal,
    };
}
