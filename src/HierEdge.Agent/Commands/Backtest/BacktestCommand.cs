using System.CommandLine;
using HierEdge.Agent.Commands.Forecast;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.History;
using HierEdge.Forecasting.Evaluation;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Backtest;

internal static class BacktestCommand
{
    private const int WeekHours = 168;

    /// <summary>Origins are spread over up to a year, which is to be the later half of the history.</summary>
    private const int DefaultStoredWeeks = 2 * 52;

    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string?>("FILE")
        {
            Description = $"{ReadingFlags.FileHelp} [default: the site's store]",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var flags = new BacktestFlags();
        var format = CommonOptions.Format(OutputFormat.Table);
        var config = CommonOptions.Config();
        var command = new Command("backtest", "Compare models and reconciliations on past hours") { file, format, config };
        var conditions = new ConditionFlags(terminal);
        var byLevel = LevelView.Option();
        flags.AddTo(command);
        command.Add(byLevel);
        conditions.AddTo(command);
        var calendar = new CalendarFlags(terminal);
        calendar.AddTo(command);

        command.SetAction(async (parsed, cancellation) =>
        {
            var source = HistorySource.Of(terminal, parsed, parsed.GetValue(file), config);
            if (await calendar.TryBacktestAsync(parsed, source, flags, parsed.GetValue(format), cancellation))
                return;
            var options = flags.Read(parsed, source.Defaults);
            var history = flags.Sample(parsed, await source.ReadAsync(options.Forecast, StoredWeeksFor(options), cancellation));
            options = options with { Forecast = conditions.ForBacktest(parsed, source, options.Forecast, history) };
            var result = await RunAsync(terminal, history, options, cancellation);
            Print(terminal, result, options, parsed.GetValue(format), parsed.GetValue(byLevel));
        });
        return command.WithReadingFlags().WithExamples(
            "hieredge backtest load.csv --timezone Europe/Athens",
            "hieredge backtest --config site.toml --horizon 24 --origins 30",
            "hieredge backtest load.csv --model mapa-d,ses-d --reconcile bottom-up,ols,wls-var",
            "hieredge backtest load.csv --benchmark ses-d+ols --format csv > scores.csv");
    }

    private static int StoredWeeksFor(BacktestOptions options)
    {
        var spanHours = options.SpacingHours * (options.Origins ?? BacktestOptions.DefaultOrigins) ?? DefaultStoredWeeks * WeekHours;
        return ModelHistory.WeeksFor(options.Forecast) + (spanHours + options.Forecast.HorizonHours) / WeekHours + 1;
    }

    private static async Task<BacktestResult> RunAsync(
        Terminal terminal, HourlyTable history, BacktestOptions options, CancellationToken cancellation)
    {
        using var bar = terminal.ErrorIsScreen ? new ProgressBar(terminal.Error) : null;
        return await Computation.RunAsync(() => Backtester.Run(history, options, bar, cancellation), cancellation);
    }

    private static void Print(Terminal terminal, BacktestResult result, BacktestOptions options, OutputFormat format, bool byLevel)
    {
        foreach (var note in result.Notes)
            terminal.Note(note);
        if (format == OutputFormat.Csv)
            terminal.Note(BacktestVerdict.Of(result, options));
        Action<TextWriter, BacktestResult, BacktestOptions> write = format switch
        {
            OutputFormat.Csv => BacktestWriter.WriteCsv,
            OutputFormat.Json => BacktestWriter.WriteJson,
            _ => (writer, _, _) => BacktestView.Write(writer, result, options, byLevel),
        };
        write(terminal.Out, result, options);
    }
}
