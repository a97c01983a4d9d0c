using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Outputs.Mqtt;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Weather;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Alerts;

/// <summary>Runs the alert rules on the books, apart from counting. A failure is reported, and the next hour tries again.</summary>
internal sealed class AlertWatch(SiteStore books, HostServices machine)
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(5);

    /// <summary>The hours are judged after each forecast, and once more for the readings that come late.</summary>
    private static readonly TimeSpan SecondLook = TimeSpan.FromMinutes(20);

    private readonly Site site = books.Site;
    private HierarchyForecast? unseenForecast;
    private int isHistoryChanged;
    private string? problem;

    public void ForecastIssued(HierarchyForecast forecast) => Volatile.Write(ref unseenForecast, forecast);

    public void HistoryChanged() => Volatile.Write(ref isHistoryChanged, 1);

    /// <param name="topics">Is given the board whenever that changes.</param>
    /// <param name="commit">Writes the books to disk, if it can.</param>
    /// <param name="stopping">Also stops a forecast.</param>
    public async Task RunAsync(AlertTopics topics, Func<bool> commit, CancellationToken stopping)
    {
        var rules = new AlertRules(site, books.Alerts, start => ForecastFrom(start, stopping));
        var lookedAgain = books.Ledger.CurrentHour;
        await ReportAsync(rules.Board, topics, commit);
        topics.Post(books.Alerts, IsGone);
        while (await machine.Time.PauseAsync(CheckInterval, stopping))
        {
            foreach (var episode in books.Alerts.Where(episode => IsGone(episode.Alert.Node) && topics.IsAcknowledged(episode)))
                rules.Board.Forget(episode);
            if (site.Alerts.IsEnabled)
            {
                var (clock, hour) = (books.Ledger.Clock, books.Ledger.CurrentHour);
                foreach (var meter in books.Ledger.Meters())
                    rules.Silence.CheckInput(meter.Counters.Node, meter.Problem, clock.Now, machine.Time.SinceBoot());

                var forecast = Interlocked.Exchange(ref unseenForecast, null);
                var isSecondLook = hour != lookedAgain && clock.Now - hour >= SecondLook;
                lookedAgain = isSecondLook ? hour : lookedAgain;
                if (clock.IsTrusted && (forecast is not null || isSecondLook))
                    Note(await Background.RunAsync(() => TryCheck(rules, forecast, hour)), stopping);
            }
            await ReportAsync(rules.Board, topics, commit);
        }
    }

    /// <summary>A register's rise over a long gap is spread evenly, and says nothing about any one of those hours.</summary>
    private static bool IsSpread(StoredHour hour, StoredHour? neighbour) =>
        hour.Origin == Origin.Estimated && neighbour is { Origin: Origin.Estimated } other
        && Math.Abs(hour.Kwh - other.Kwh) < 1e-4 * Math.Abs(hour.Kwh);

    private static double[] Column(List<StoredHour> hours, DateTimeOffset start, DateTimeOffset end)
    {
        var kwh = new double[(int)(end - start).TotalHours];
        Array.Fill(kwh, double.NaN);
        foreach (var (index, hour) in hours.Index())
        {
            if (!IsSpread(hour, hours.ElementAtOrDefault(index - 1)) && !IsSpread(hour, hours.ElementAtOrDefault(index + 1)))
                kwh[(int)(hour.Start - start).TotalHours] = ModelHistory.KwhOf(hour);
        }
        return kwh;
    }

    private bool IsGone(string node) => site.Hierarchy.IndexOf(node) < 0;

    private string? TryCheck(AlertRules rules, HierarchyForecast? forecast, DateTimeOffset hour)
    {
        try
        {
            if (Interlocked.Exchange(ref isHistoryChanged, 0) == 1)
                rules.Baselines.Invalidate();
            if (forecast is not null)
                rules.Peaks.Check(forecast.Start, node => forecast.Nodes[forecast.Hierarchy.IndexOf(node)].Kwh);
            var start = AlertBaselines.StartFor(site.TimeZone, hour);
            string[] meters = [.. site.Meters.Select(meter => meter.Node)];
            List<double[]> columns = [];
            books.ReadInTurns(meters, (known, meter) => columns.Add(Column(known.Read(meter, start, hour), start, hour)));
            rules.CheckHours(new HourlyTable(start, meters, columns));
            ModelHistory.Release(site);
            return null;
        }
        catch (Exception failure)
        {
            return $"The hours could not be checked for alerts, and will be tried again: {failure.Message}";
        }
    }

    private BaselineForecast?[] ForecastFrom(DateTimeOffset start, CancellationToken stopping)
    {
        var weeks = Math.Max(BaselineForecast.MedianWeeks, ModelHistory.WeeksFor(site.Forecast));
        return ModelHistory.Load(books, start, weeks) is { Hours: >= BaselineForecast.MinHistoryHours } history
            ? BaselineForecast.Forecast(site with { Forecast = site.Forecast with { Weather = SiteWeather.For(books, history) } }, history, stopping)
            : new BaselineForecast?[site.Hierarchy.Count];
    }

    private void Note(string? latest, CancellationToken stopping)
    {
        if (latest is not null && latest != problem && !stopping.IsCancellationRequested)
            machine.Log.Warning(latest);
        problem = latest;
    }

    private async Task ReportAsync(AlertBoard board, AlertTopics topics, Func<bool> commit)
    {
        if (books.Alerts.SequenceEqual(board.All))
            return;
        books.Alerts = [.. board.All];

        // On disk first, so that a power cut cannot take back what a subscriber has heard. A full disk silences nothing.
        var news = board.TakeNews();
        if (news.Count > 0)
            await Background.RunAsync(commit);
        foreach (var episode in news)
        {
            if (episode.IsCleared)
                machine.Log.Info($"Cleared {episode.Alert.Kind.Name()}: {episode.Alert.Message}");
            else
                machine.Log.Warning($"Alert {episode.Alert.Kind.Name()}: {episode.Alert.Message}");
        }
        topics.Post(books.Alerts, IsGone);
    }
}
