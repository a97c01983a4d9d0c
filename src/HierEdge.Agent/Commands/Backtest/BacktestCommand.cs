using System.CommandLine;
using HierEdge.Agent.Commands.Forecast;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.History;
using HierEdge.Forecasting.Evaluation;

namespace HierEdge.Agent.Commands.Backtest;

internal sealed class BacktestCommand(Terminal terminal)
{
    private const int WeekHours = 7 * TimeSpan.HoursPerDay;

    // By default the origins are spread over the later half of the history, up to a year. That takes two years from the store.
    private const int DefaultStoredWeeks = 2 * 52;

    private readonly Argument<string?> file = HistorySource.FileArgument();
    private readonly Option<string> config = CommonOptions.Config();
    private readonly Option<OutputFormat> format = CommonOptions.Format(OutputFormat.Table);
    private readonly Option<bool> byLevel = new("--by-level") { Description = "Add MAPE and RMSE at each level to the table." };
    private readonly BacktestFlags flags = new();
    private readonly ConditionFlags conditions = new(terminal);
    private readonly CalendarFlags calendar = new(terminal);

    public static Verb Create(Terminal terminal) => new BacktestCommand(terminal).CreateVerb();

    private static int StoredWeeksFor(BacktestOptions options)
    {
        var spanHours = options.SpacingHours is { } spacing
            ? spacing * (options.Origins ?? BacktestOptions.DefaultOrigins)
            : DefaultStoredWeeks * WeekHours;
        return ModelHistory.WeeksFor(options.Forecast) + (spanHours + options.Forecast.HorizonHours) / WeekHours + 1;
    }

    private Verb CreateVerb()
    {
        var verb = new Verb("backtest", "Measure how well each method would have forecast the past.") { file };
        verb.Add(OptionGroup.Site, config);
        verb.Add(OptionGroup.Printing, format, byLevel);
        flags.AddTo(verb);
        conditions.AddTo(verb);
        calendar.AddTo(verb);
        verb.SetAction(RunAsync);
        return verb.WithReadingFlags().WithExamples(
            "hieredge backtest load.csv --timezone Europe/Athens",
            "hieredge backtest --config site.toml --horizon 24 --origins 30",
            "hieredge backtest load.csv --model mapa-d,ses-d --reconcile bottom-up,ols,wls-var",
            "hieredge backtest load.csv --benchmark ses-d+ols --format csv > scores.csv");
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var source = HistorySource.Of(terminal, parsed, parsed.GetValue(file), config);
        var report = await ScoreCalendarAsync(parsed, source, cancellation) ?? await ScoreHoursAsync(parsed, source, cancellation);
        terminal.Notes(report.Result.Notes);
        switch (parsed.GetValue(format))
        {
            case OutputFormat.Csv:
                if (report.IsHourly)
                    terminal.Note(BacktestVerdict.Of(report));
                BacktestWriter.WriteCsv(terminal.Out, report);
                break;
            case OutputFormat.Json:
                BacktestWriter.WriteJson(terminal.Out, report);
                break;
            default:
                BacktestView.Write(terminal.Out, report, parsed.GetValue(byLevel));
                break;
        }
    }

    /// <summary>Gives null if the history is to be forecast by the hour.</summary>
    private async Task<BacktestReport?> ScoreCalendarAsync(ParseResult parsed, HistorySource source, CancellationToken cancellation)
    {
        var asked = flags.Read(parsed, CalendarFlags.DefaultsOf(source));
        if (await calendar.ReadAsync(parsed, source, asked.Forecast, cancellation) is not var (history, forecast))
            return null;
        var benchmark = flags.ReadBenchmark(parsed) ?? CalendarBacktestOptions.DefaultBenchmark(history.Step);
        var options = new CalendarBacktestOptions
        {
            Forecast = forecast,
            Models = asked.Models,
            Reconciliations = asked.Reconciliations,
            Benchmark = benchmark,
            Origins = asked.Origins,
            SpacingSteps = asked.SpacingHours,
        };
        var result = await WithProgressAsync(progress => Backtester.Run(history, options, progress, cancellation), cancellation);
        return new BacktestReport(result, benchmark, asked.Forecast.TimeZone, history.Step);
    }

    private async Task<BacktestReport> ScoreHoursAsync(ParseResult parsed, HistorySource source, CancellationToken cancellation)
    {
        var options = flags.Read(parsed, source.Defaults);
        var history = flags.Sample(parsed, await source.ReadAsync(options.Forecast, StoredWeeksFor(options), cancellation));
        options = options with { Forecast = conditions.ForBacktest(parsed, source, options.Forecast, history) };
        var result = await WithProgressAsync(progress => Backtester.Run(history, options, progress, cancellation), cancellation);
        return new BacktestReport(result, options.Benchmark, options.Forecast.TimeZone, Step: null);
    }

    private async Task<BacktestResult> WithProgressAsync(Func<IProgress<double>?, BacktestResult> run, CancellationToken cancellation)
    {
        using var bar = terminal.ErrorIsScreen ? new ProgressBar(terminal.Error) : null;
        return await Computation.RunAsync(() => run(bar), cancellation);
    }
}
