using System.CommandLine;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration.Holidays;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Agent.Weather;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>The options that give a forecast its holidays and its outdoor temperature.</summary>
internal sealed class ConditionFlags(Terminal terminal)
{
    private readonly Option<string[]> holidays = new("--holidays")
    {
        Description = "Use the holidays of a country or region, such as GR or DE-BY, or a file of dates, or none. "
            + "You can repeat this option. The default is the site's holidays.",
        HelpName = "CODE|FILE",
    };
    private readonly Option<string?> weather = CommonOptions.File(
        "--weather",
        "Use this table of past and future outdoor temperatures, or none. A history from the store uses the stored weather by default.");

    public void AddTo(Verb verb) => verb.Add(OptionGroup.Conditions, holidays, weather);

    public ForecastOptions ForForecast(ParseResult parsed, HistorySource source, ForecastOptions options, HourlyTable history)
    {
        options = Read(parsed, source, options, history);
        var usesConditions = Forecaster.UsesWeather(options.Model);
        if (!usesConditions && (parsed.GetResult(holidays) ?? parsed.GetResult(weather)) is not null)
        {
            terminal.Note($"The model {options.Model} uses neither holidays nor weather. Only auto and the learned models do.");
        }
        else if (usesConditions && options.Weather is { } table
            && HoursReached(table, history.End) is var hours && hours < options.HorizonHours)
        {
            terminal.Note(hours == 0
                ? "The weather does not reach the forecast's hours, so they are forecast without it."
                : $"The weather reaches {hours} of the {options.HorizonHours} hours ahead. The rest are forecast without it.");
        }
        return options;
    }

    public ForecastOptions ForBacktest(ParseResult parsed, HistorySource source, ForecastOptions options, HourlyTable history)
    {
        options = Read(parsed, source, options, history);
        if (options.Weather is not null)
        {
            terminal.Note($"The weather after each origin was taken from {parsed.GetValue(weather) ?? "the store"}, so it is observed "
                + "and not forecast. Real forecasts will gain less from it.");
        }
        return options;
    }

    private ForecastOptions Read(ParseResult parsed, HistorySource source, ForecastOptions options, HourlyTable history)
    {
        var calendar = parsed.GetValue(holidays) is { Length: > 0 } names
            ? HolidayCalendar.Load(names, folder: "", problem => new InputException($"--holidays: {problem}"))
            : source.Holidays;
        return calendar.AddTo(options, history, terminal.Note) with
        {
            Weather = parsed.GetValue(weather) switch
            {
                null => source.StoredWeather,
                "none" => null,
                "-" => throw new InputException("--weather cannot read standard input. Save the weather in a file, and name that file."),
                var path => ReadWeather(path, ReadingFlags.ForWeather(parsed, options.TimeZone), history),
            },
        };
    }

    private HourlyTable ReadWeather(string path, TableOptions reading, HourlyTable history)
    {
        var table = WeatherFile.Read(path, reading, terminal.Note);
        if (table.Start >= history.End || table.End <= history.Start)
            terminal.Note($"{path} has no hour of the history, so the response to temperature cannot be learned. Add past weather.");
        return table;
    }

    /// <summary>The number of hours from a time to the end of the last hour that has a temperature.</summary>
    private static int HoursReached(HourlyTable table, DateTimeOffset from) =>
        (int)Math.Max(0, (table.Start - from).TotalHours + table[0].LastIndexOfAnyExcept(double.NaN) + 1);
}
