using System.CommandLine;
using System.CommandLine.Parsing;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Calendars;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>The options for a history of days, months or years, and the reading of such a history.</summary>
internal sealed class CalendarFlags(Terminal terminal)
{
    private const int StoredWeeks = 520;

    private static readonly string[] OptionsForAnyStep =
    [
        "--format", "--config", "--model", "--reconcile", "--middle-level", "--horizon", "--timezone", "--allow-negative", "--threads",
        "--model-option", "--benchmark", "--origins", "--spacing", "--dates", "--decimal", "--encoding", "--by-step", "--explanatory",
        "--sheet", "--column", "--verbose", "--values", "--unit", "--stamps",
    ];

    private static readonly string[] OptionsForReadingHours = ["--duplicates"];

    private readonly Option<string?> byStep = CommonOptions.ShortChoice(
        "--by-step", "Sum an hourly history into days, months or years, and forecast those.", "day", "month", "year");
    private readonly Option<string?> explanatory = CommonOptions.File(
        "--explanatory", "Give the global models other series, such as degree days, for a history of days, months or years.");

    /// <summary>Only the site's time zone applies, because its model and the model's options were chosen for hours.</summary>
    public static ForecastOptions DefaultsOf(HistorySource source) => new() { TimeZone = source.Defaults.TimeZone };

    public void AddTo(Verb verb)
    {
        verb.Add(OptionGroup.Period, byStep);
        verb.Add(OptionGroup.Conditions, explanatory);
    }

    /// <summary>Gives null if the history is to be forecast by the hour.</summary>
    public async Task<(CalendarTable History, CalendarOptions Options)?> ReadAsync(
        ParseResult parsed, HistorySource source, ForecastOptions asked, CancellationToken cancellation)
    {
        CalendarStep? step = parsed.GetValue(byStep) is { } name ? Enum.Parse<CalendarStep>(name, ignoreCase: true) : null;
        var explanatoryPath = parsed.GetValue(explanatory);
        var history = await source.ReadCalendarAsync(asked.TimeZone, cancellation);
        if (history is null && step is null)
        {
            return explanatoryPath is null ? null : throw new InputException(
                "--explanatory is for days, months or years. With an hourly history, use --weather, or sum the hours with --by-step day.");
        }

        RefuseHourlyOptions(parsed, history is null ? [.. OptionsForAnyStep, .. OptionsForReadingHours] : OptionsForAnyStep);
        history ??= Sum(await source.ReadAsync(asked, StoredWeeks, cancellation), step.GetValueOrDefault(), source, asked);
        if (step is not null && step != history.Step)
        {
            throw new InputException(
                $"--by-step sums hours, but the file already has a row per {CalendarStamp.Name(history.Step)}. Leave the option out.");
        }
        return (history, new CalendarOptions
        {
            Model = asked.Model,
            Reconciliation = asked.Reconciliation,
            MiddleLevel = asked.MiddleLevel,
            HorizonSteps = parsed.GetValue<int?>("--horizon"),
            AllowNegative = asked.AllowNegative,
            Explanatory = explanatoryPath is null
                ? null
                : CalendarReader.ReadExplanatory(explanatoryPath, history, ReadingFlags.ForWeather(parsed, asked.TimeZone), terminal.Note),
            Threads = asked.Threads,
            ModelOptions = asked.ModelOptions,
        });
    }

    private CalendarTable Sum(HourlyTable hours, CalendarStep step, HistorySource source, ForecastOptions asked)
    {
        var measured = MeasuredHours.Of(hours, asked.TimeZone, source.Holidays.AddTo(asked, hours, _ => { }).Holidays);
        terminal.Notes(measured.Notes);
        return measured.SumBy(step) is { Rows: > 0 } sums
            ? sums
            : throw new InputException($"--by-step: the history holds no whole {CalendarStamp.Name(step)}. Choose a shorter step.");
    }

    private static void RefuseHourlyOptions(ParseResult parsed, string[] allowed)
    {
        var given = parsed.CommandResult.Children.OfType<OptionResult>().Where(result => !result.Implicit).Select(each => each.Option.Name);
        if (given.Except(allowed).FirstOrDefault() is { } name)
        {
            throw new InputException($"{name} is for hours, not for days, months or years. "
                + (name == "--weather" ? "Give the file as --explanatory." : "Leave the option out."));
        }
    }
}
