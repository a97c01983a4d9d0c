using System.CommandLine;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Configuration.Holidays;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Options;

/// <summary>Where a verb that forecasts gets its history and its defaults: a file, or the site's store.</summary>
internal sealed class HistorySource(Terminal terminal, ParseResult parsed, string? file, Site? site)
{
    // The hours are kept, because standard input can be read only once.
    private HourlyTable? hoursRead;

    public ForecastOptions Defaults => site?.Forecast ?? new ForecastOptions();

    public HolidayCalendar Holidays => site?.Holidays ?? HolidayCalendar.None;

    /// <summary>The outdoor temperature that came with the history, once that has been read from the store.</summary>
    public HourlyTable? StoredWeather { get; private set; }

    public static Argument<string?> FileArgument() => new("FILE")
    {
        Description = $"{ReadingFlags.FileHelp} Without a file, the site's store is used.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    /// <summary>With a history file, a site file is optional: the default one is used only if it exists and is valid.</summary>
    public static HistorySource Of(Terminal terminal, ParseResult parsed, string? file, Option<string> config)
    {
        var path = parsed.GetRequiredValue(config);
        if (parsed.GetResult(config) is { Implicit: false } || (file is null && File.Exists(path)))
            return new HistorySource(terminal, parsed, file, SiteFile.Load(path));
        if (file is null)
            throw new InputException($"There is no site file at {path}. Name a FILE to read, or a site file with --config.");
        try
        {
            return new HistorySource(terminal, parsed, file, File.Exists(path) ? SiteFile.Load(path) : null);
        }
        catch (InputException refusal)
        {
            terminal.Note($"The site file is not used: {refusal.Message}");
            return new HistorySource(terminal, parsed, file, null);
        }
    }

    /// <summary>The file, if its rows are days, months or years. Hours are kept for <see cref="ReadAsync"/>.</summary>
    public async Task<CalendarTable?> ReadCalendarAsync(TimeZoneInfo zone, CancellationToken cancellation)
    {
        if (file is null)
            return null;
        var options = ReadingFlags.Read(parsed, zone) with { LeavesOutExport = true };
        var reading = Task.Run(() => TableReader.ReadAnyStep(file, options, terminal.Note, terminal.In), cancellation);
        var (hours, calendar) = await reading.WaitAsync(cancellation);
        hoursRead = hours;
        return calendar;
    }

    public async Task<HourlyTable> ReadAsync(ForecastOptions options, int storedWeeks, CancellationToken cancellation)
    {
        if (file is not null || site is null)
        {
            var reading = ReadingFlags.Read(parsed, options.TimeZone) with { LeavesOutExport = true };
            return hoursRead ?? await Task.Run(() => terminal.ReadTable(file ?? "-", reading), cancellation).WaitAsync(cancellation);
        }

        ReadingFlags.RefuseAny(parsed);
        using var client = terminal.ConnectToExisting(site);
        var reply = await client.AskAsync(new HistoryRequest(storedWeeks), cancellation);
        if (reply.IsClockTrusted == false)
            terminal.Note(HourlyForecaster.UntrustedClock);
        terminal.NoteSimulated(site);
        StoredWeather = reply.Weather?.ToHourly();
        return reply.History?.ToHourly() ?? throw new InputException(HourlyForecaster.NoHistory);
    }
}
