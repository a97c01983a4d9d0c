using System.Globalization;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>The routes under <c>/api</c>.</summary>
internal sealed class JsonRoutes(SiteView view)
{
    private const int MaxHours = 8784;

    private static readonly HttpReply NoForecast = HttpReply.Error(503, "There is no forecast yet. /api/status says why.");

    public HttpReply Site() => HttpReply.Object(json =>
    {
        json.WriteString("id", view.Site.Id);
        json.WriteString("label", view.Site.Label);
        json.WriteString("timezone", view.Site.TimeZone.Id);
    });

    public HttpReply Nodes()
    {
        var tree = view.Site.Hierarchy;
        var forecast = view.Forecast;
        return HttpReply.Json(json => json.WriteRows(view.Read().Nodes.Index(), row =>
        {
            var node = row.Item;
            var summary = ForecastSummary.Of(forecast, node.Node);
            json.WriteString("node", node.Node);
            json.WriteString("parent", row.Index == 0 ? null : tree.Nodes[tree.ParentOf(row.Index)]);
            json.WriteString("label", node.Label);
            json.WriteString("state", node.State);
            json.WriteFigure("power_kw", node.PowerKw);
            json.WriteFigure("energy_kwh", node.EnergyKwh);
            json.WriteFigure("next_24h_kwh", summary?.NextDayKwh);
            json.WriteFigure("next_week_kwh", summary?.NextWeekKwh);
            json.WriteFigure("peak_kw", summary?.PeakKw);
            json.WriteInstant("peak_at", summary?.PeakAt);
            json.WriteBoolean("simulated", node.IsSimulated);
        }));
    }

    /// <summary>A row for every hour that is over, so that a chart shows a missing one as a gap.</summary>
    public HttpReply History(Query query)
    {
        query.Allow("node", "from", "to");
        var node = query.Node(view.Site);
        var grid = view.Site.Hours;
        var thisHour = grid.StartOf(view.Feed.Now);
        var from = query.Instant("from", view.Site.TimeZone);
        var to = query.Instant("to", view.Site.TimeZone);
        if (from > to)
            throw new InputException("from: it is later than to.");
        var end = to < thisHour ? to.Value : thisHour;
        var start = grid.StartOf(from ?? end.AddHours(-HoursIn.Week));
        var count = (int)Math.Max(0, Math.Ceiling((end - start).TotalHours));
        if (count > MaxHours)
            throw new InputException($"from: that is {count} hours. Ask for at most {MaxHours} at a time.");
        if (view.Feed.ReadHours(node, start, start.AddHours(count))?.ToDictionary(hour => hour.Start) is not { } known)
            return HttpReply.Error(503, "The store is busy, or cannot be read. Try again.");

        return HttpReply.Json(json => json.WriteRows(Enumerable.Range(0, count).Select(index => start.AddHours(index)), time =>
        {
            StoredHour? hour = known.TryGetValue(time, out var found) ? found : null;
            json.WriteInstant("time", time);
            json.WriteFigure("kwh", hour?.Kwh);
            json.WriteFigure("coverage", hour?.Coverage ?? 0);
            json.WriteString("origin", hour is { Origin: var origin } ? PublicJson.Name(origin) : null);
            if (hour?.Origin == Origin.Simulated)
                json.WriteBoolean("simulated", true);
        }));
    }

    public HttpReply Forecast(Query query)
    {
        query.Allow("node");
        var path = view.Site.Hierarchy.Nodes[query.Node(view.Site)];
        if (view.Forecast is not { Forecast: var forecast } issue || issue.Of(path) is not { } node)
            return NoForecast;
        return HttpReply.Object(json =>
        {
            json.WriteString("node", node.Node);
            json.WriteInstant("issued", issue.Issued);
            json.WriteString("unit", "kWh");
            json.WriteString("model", node.Model);
            json.WriteString("reconcile", forecast.Reconciliation);
            if (issue.SimulatedNodes.Contains(node.Node))
                json.WriteBoolean("simulated", true);
            json.WriteStartArray("notes");
            foreach (var note in issue.NotesOf(node))
                json.WriteStringValue(note);
            json.WriteEndArray();
            json.WritePropertyName("hours");
            json.WriteRows(Enumerable.Range(0, forecast.Hours), hour =>
            {
                json.WriteInstant("time", forecast.Start.AddHours(hour));
                json.WriteFigure("forecast", node.Kwh[hour]);
                json.WriteFigure("p10", node.P10[hour]);
                json.WriteFigure("p90", node.P90[hour]);
            });
        });
    }

    /// <summary>The body of a request to EMHASS: each hour's mean watts, repeated for each of its steps from the present one on.</summary>
    public HttpReply Emhass(Query query)
    {
        query.Allow("node", "shape", "step_minutes");
        var path = view.Site.Hierarchy.Nodes[query.Node(view.Site)];
        var isList = query.Choice("shape", "times", "list") == "list";
        var minutes = int.Parse(query.Choice("step_minutes", "30", "5", "10", "15", "20", "60"), CultureInfo.InvariantCulture);
        if (view.Forecast is not { Forecast: var forecast } issue || issue.Of(path) is not { } node)
            return NoForecast;

        var step = TimeSpan.FromMinutes(minutes);
        var first = view.Site.Hours.Floor(view.Feed.Now, step);
        if (first < forecast.Start || first >= forecast.Start.AddHours(forecast.Hours))
            return HttpReply.Error(503, "The latest forecast does not cover this hour. /api/status says why.");
        var steps = Enumerable.Range(0, HoursIn.Week * 60 / minutes)
            .Select(index => first + (index * step))
            .TakeWhile(time => time < forecast.Start.AddHours(forecast.Hours))
            .Select(time => (time, Watts: Math.Round(1000 * node.Kwh[(int)(time - forecast.Start).TotalHours], 1)));
        return HttpReply.Object(json =>
        {
            json.WritePropertyName("load_power_forecast");
            if (isList)
            {
                json.WriteStartArray();
                foreach (var (_, watts) in steps)
                    json.WriteNumberValue(watts);
                json.WriteEndArray();
                return;
            }
            json.WriteStartObject();
            foreach (var (time, watts) in steps)
                json.WriteNumber(PublicJson.Stamp(time), watts);
            json.WriteEndObject();
        });
    }
}
