using System.CommandLine;
using System.CommandLine.Parsing;
using HierEdge.Agent.Commands.Backtest;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Calendars;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Evaluation;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>What <c>forecast</c> and <c>backtest</c> do with a history of days, months or years.</summary>
internal sealed class CalendarFlags(Terminal terminal)
{
    private const int StoredWeeks = 520;

    private static readonly string[] OptionsForAnyStep =
    [
        "--format", "--config", "--model", "--reconcile", "--middle-level", "--horizon", "--timezone", "--allow-negative", "--threads",
        "--model-option", "--benchmark", "--origins", "--spacing", "--dates", "--decimal", "--encoding", "--by-step", "--explanatory",
        "--column", "--verbose",
    ];

    private static readonly string[] OptionsForReadingHours = ["--values", "--unit", "--stamps", "--duplicates"];

    private readonly Option<string?> byStep =
        CommonOptions.Choice("--by-step", "Sum an hourly history into longer steps, and forecast those", ["day", "month", "year"]);
    private readonly Option<string?> explanatory = new("--explanatory")
    {
        Description = "Series that may explain a history of days, months or years, for the global models",
        HelpName = "FILE",
    };

    public void AddTo(Command command)
    {
        command.Add(byStep);
        command.Add(explanatory);
    }

    /// <summary>False if the history is to be forecast by the hour.</summary>
    public async Task<bool> TryForecastAsync(
        ParseResult parsed, HistorySource source, ForecastFlags flags, OutputFormat format, CancellationToken cancellation)
    {
        if (await ReadAsync(parsed, source, flags.Read(parsed, Defaults(source)), cancellation) is not var (history, options))
            return false;
        var forecast = await Computation.RunAsync(() => Forecaster.Forecast(history, options, cancellation), cancellation);
        foreach (var note in ForecastNotes.Fold(forecast.Notes, forecast.Nodes))
            terminal.Note(note);
        CalendarForecastView.Write(terminal.Out, forecast, history.Step, format);
        return true;
    }

    /// <summary>False if the history is to be forecast by the hour.</summary>
    public async Task<bool> TryBacktestAsync(
        ParseResult parsed, HistorySource source, BacktestFlags flags, OutputFormat format, CancellationToken cancellation)
    {
        var asked = flags.Read(parsed, Defaults(source));
        if (await ReadAsync(parsed, source, asked.Forecast, cancellation) is not var (history, forecast))
            return false;
        var benchmark = parsed.GetResult("--benchmark") is null ? CalendarBacktestOptions.DefaultBenchmark(history.Step) : asked.Benchmark;
        var options = new CalendarBacktestOptions
        {
            Forecast = forecast,
            Models = asked.Models,
            Reconciliations = asked.Reconciliations,
            Benchmark = benchmark,
            Origins = asked.Origins,
            SpacingSteps = asked.SpacingHours,
        };
        BacktestResult result;
        using (var bar = terminal.ErrorIsScreen ? new ProgressBar(terminal.Error) : null)
            result = await Computation.RunAsync(() => Backtester.Run(history, options, bar, cancellation), cancellation);
        foreach (var note in result.Notes)
            terminal.Note(note);
        new CalendarBacktestView(result, history.Step, benchmark).Write(terminal.Out, format);
        return true;
    }

    /// <summary>The site's model and its options were chosen for hours.</summary>
    private static ForecastOptions Defaults(HistorySource source) => new() { TimeZone = source.Defaults.TimeZone };

    private async Task<(CalendarTable History, CalendarOptions Options)?> ReadAsync(
        ParseResult parsed, HistorySource source, ForecastOptions asked, CancellationToken cancellation)
    {
        CalendarStep? step = parsed.GetValue(byStep) is { } name ? Enum.Parse<CalendarStep>(name, ignoreCase: true) : null;
        var (path, history) = (parsed.GetValue(explanatory), await source.ReadCalendarAsync(asked.TimeZone, cancellation));
        if (history is null && step is null)
        {
            return path is null ? null : throw new InputException(
                "--explanatory is for days, months or years. With an hourly history use --weather, or sum it with --by-step day.");
        }

        RefuseHourlyOptions(parsed, history is null ? [.. OptionsForAnyStep, .. OptionsForReadingHours] : OptionsForAnyStep);
        history ??= CalendarSums.Of(await source.ReadAsync(asked, StoredWeeks, cancellation), step.GetValueOrDefault(), asked.TimeZone);
        if (step is not null && step != history.Step)
            throw new InputException($"--by-step sums hours, but this has a row per {CalendarStamp.Name(history.Step)}. Leave it out.");
        return (history, new CalendarOptions
        {
            Model = asked.Model,
            Reconciliation = asked.Reconciliation,
            MiddleLevel = asked.MiddleLevel,
            HorizonSteps = parsed.GetValue<int?>("--horizon"),
            AllowNegative = asked.AllowNegative,
            Explanatory = path is null ? null : CalendarReader.ReadExplanatory(path, history, asked.TimeZone, terminal.Note),
            Threads = asked.Threads,
            ModelOptions = asked.ModelOptions,
        });
    }

    private static void RefuseHourlyOptions(ParseResult parsed, string[] allowed)
    {
        var given = parsed.CommandResult.Children.OfType<OptionResult>().Where(result => !result.Implicit).Select(each => each.Option.Name);
        if (given.Except(allowed).FirstOrDefault() is { } name)
        {
            throw new InputException($"{name} is for hours, not for days, months or years. "
                + (name == "--weather" ? "Give the file as --explanatory." : "Leave it out."));
        }
    }
}
