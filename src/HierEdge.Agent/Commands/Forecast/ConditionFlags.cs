using System.CommandLine;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration.Holidays;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Agent.Weather;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Forecast;

/// <summary>The options that tell a forecast what the meters cannot: holidays and weather.</summary>
internal sealed class ConditionFlags(Terminal terminal)
{
    private readonly Option<string[]> holidays = new("--holidays")
    {
        Description = "A country or region such as GR or DE-BY, a file of dates, or none; may be repeated [default: the site's]",
        HelpName = "CODE|FILE",
    };
    private readonly Option<string?> weather = new("--weather")
    {
        Description = "A table of outdoor temperature, past and ahead, or none [default: the store's, with its history]",
        HelpName = "FILE",
    };

    public void AddTo(Command command)
    {
        command.Add(holidays);
        command.Add(weather);
    }

    public ForecastOptions ForForecast(ParseResult parsed, HistorySource source, ForecastOptions options, HourlyTable history)
    {
        options = Read(parsed, source, options, history);
        var usesThem = options.Model is "auto" or "mlp" or "svr" or "gbm" or "forest" or "blend"
            || options.Model.StartsWith("global-", StringComparison.Ordinal);
        if (!usesThem && (parsed.GetResult(holidays) ?? parsed.GetResult(weather)) is not null)
        {
            terminal.Note($"The model {options.Model} uses neither holidays nor weather. Only auto and the learned models do.");
        }
        else if (usesThem && options.Weather is { } table
            && HoursReached(table, history.End) is var hours && hours < options.HorizonHours)
        {
            terminal.Note(hours == 0
                ? "The weather does not reach the forecast, which does without it."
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
                "-" => throw new InputException("--weather: name a file. Only the history can come from standard input."),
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

    /// <summary>How far past a time the last temperature lies.</summary>
    private static int HoursReached(HourlyTable table, DateTimeOffset from) =>
        (int)Math.Max(0, (table.Start - from).TotalHours + table[0].LastIndexOfAnyExcept(double.NaN) + 1);
}
