using System.Net;
using System.Text.Json;
using HierEdge.Agent.Tests.Hosting;

namespace HierEdge.Agent.Tests.Outputs.Web;

public sealed class RouteTests
{
    [Theory]
    [InlineData("Europe/Athens", "2025-03-30", "2025-03-31", "2025-03-29T22:00:00Z", 23)]
    [InlineData("Asia/Kolkata", "2025-06-01", "2025-06-03", "2025-05-31T18:30:00Z", 48)]
    [InlineData("America/Santiago", "2025-09-07", "2025-09-08", "2025-09-07T04:00:00Z", 23)]
    [InlineData("America/Havana", "2025-11-02", "2025-11-03", "2025-11-02T04:00:00Z", 25)]
    [InlineData("Pacific/Kiritimati", "2025-01-02", "2025-01-03", "2025-01-01T10:00:00Z", 24)]
    public async Task A_date_starts_in_the_zone_of_the_site(string zone, string from, string to, string first, int hours)
    {
        var timeZone = TimeZoneInfo.FindSystemTimeZoneById(zone);
        await using var site = await ServedSite.StartAsync(new RunningGateway { Adjust = site => site with { TimeZone = timeZone } });

        var rows = await site.JsonAsync($"/api/history?from={from}&to={to}");

        Assert.Equal((first, hours), (rows[0].GetProperty("time").GetString(), rows.GetArrayLength()));
    }

    [Fact]
    public async Task Nodes_form_the_tree_with_saved_totals_and_the_forecast_in_figures()
    {
        await using var site = await ServedSite.StartAsync();
        await site.CountAnHourAsync();

        var nodes = (await site.JsonAsync("/api/nodes")).EnumerateArray().ToDictionary(node => Text(node, "node")!);

        Assert.Equal(["floor", "floor/hvac", "floor/ups", "other", "total"], nodes.Keys.Order());
        Assert.Equal((null, "floor"), (Text(nodes["total"], "parent"), Text(nodes["floor/ups"], "parent")));
        Assert.Equal((null, "counting"), (Text(nodes["floor"], "state"), Text(nodes["floor/ups"], "state")));
        Assert.Equal(1.8, Number(nodes["floor"], "energy_kwh"));
        Assert.Equal(24 * 1.8, Number(nodes["floor"], "next_24h_kwh"), 3);
        Assert.Equal(168 * 3, Number(nodes["total"], "next_week_kwh"), 3);
        Assert.Equal("test", Text(await site.JsonAsync("/api/status"), "site"));
    }

    [Theory]
    [InlineData("total", 3, "2026-03-02T08:00:00Z")]
    [InlineData("floor", 1.8, "2026-03-02T10:30:00.000+02:00")]
    [InlineData("other", 1.2, "1772438400000")]
    public async Task History_has_a_row_for_each_hour_that_is_over_and_missing_is_null(string node, double kwh, string from)
    {
        await using var site = await ServedSite.StartAsync();
        await site.CountAnHourAsync();

        var rows = await site.JsonAsync($"/api/history?node={node}&from={from}&to=2026-03-09T00:00Z");

        Assert.Equal(["2026-03-02T08:00:00Z", "2026-03-02T09:00:00Z"], rows.EnumerateArray().Select(row => Text(row, "time")));
        Assert.Equal(JsonValueKind.Null, rows[0].GetProperty("kwh").ValueKind);
        Assert.Equal((kwh, 1, "measured"), (Number(rows[1], "kwh"), Number(rows[1], "coverage"), Text(rows[1], "origin")));
    }

    [Fact]
    public async Task A_forecast_comes_as_rows_of_kwh_and_as_watts_from_the_present_step()
    {
        await using var site = await ServedSite.StartAsync();
        await site.CountAnHourAsync();
        site.Agent.Count(40, 2000, 800, 400);

        var hours = (await site.JsonAsync("/api/forecast?node=floor/hvac")).GetProperty("hours");
        var times = (await site.JsonAsync("/api/emhass?node=floor/hvac")).GetProperty("load_power_forecast");
        var list = (await site.JsonAsync("/api/emhass?shape=list&step_minutes=15")).GetProperty("load_power_forecast");

        Assert.Equal((168, "2026-03-02T10:00:00Z", 1.2), (hours.GetArrayLength(), Text(hours[0], "time"), Number(hours[0], "forecast")));
        Assert.InRange(1.2, Number(hours[0], "p10"), Number(hours[0], "p90"));
        Assert.Equal(("2026-03-02T10:30:00Z", 1200), times.EnumerateObject().Select(step => (step.Name, step.Value.GetDouble())).First());
        Assert.Equal(Enumerable.Repeat(3000.0, (168 * 4) - 2), list.EnumerateArray().Select(watts => watts.GetDouble()));
    }

    [Fact]
    public async Task A_model_that_is_not_trained_yet_has_the_same_notes_here_and_over_mqtt()
    {
        var agent = new RunningGateway { Adjust = each => each with { Forecast = each.Forecast with { Model = "gbm" } } };
        await agent.StartBrokerAsync();
        await using var site = await ServedSite.StartAsync(agent);
        await site.CountAnHourAsync();

        static string[] NotesOf(JsonElement forecast) => [.. forecast.GetProperty("notes").EnumerateArray().Select(note => $"{note}")];
        var published = NotesOf(await agent.LatestAsync("forecast/floor/hvac"));

        Assert.Contains(published, note => note.StartsWith("gbm is not ready, so auto was used.", StringComparison.Ordinal));
        Assert.Equal(published, NotesOf(await site.JsonAsync("/api/forecast?node=floor/hvac")));
    }

    [Fact]
    public async Task Before_the_first_forecast_its_routes_say_so_and_the_rest_work()
    {
        await using var site = await ServedSite.StartAsync();

        Assert.Contains("no forecast yet", await site.TextAsync("/api/forecast", HttpStatusCode.ServiceUnavailable));
        Assert.Contains("no forecast yet", await site.TextAsync("/api/emhass", HttpStatusCode.ServiceUnavailable));
        Assert.Equal(JsonValueKind.Null, (await site.JsonAsync("/api/nodes"))[0].GetProperty("peak_kw").ValueKind);
        Assert.Equal(168, (await site.JsonAsync("/api/history")).GetArrayLength());
        Assert.DoesNotContain("\nhieredge_forecast", await site.TextAsync("/metrics"));
        Assert.Equal("ok\n", await site.TextAsync("/healthz"));
    }

    // Prometheus would take a counter that fell after a power cut for one that began again, and count all of it twice.
    [Fact]
    public async Task The_energy_counter_holds_only_what_is_on_disk()
    {
        await using var site = await ServedSite.StartAsync();
        await site.CountAnHourAsync();
        site.Agent.Disk.IsReadOnly = true;
        site.Agent.Count(0.1, 10, 0, 0);

        Assert.Contains("\nhieredge_energy_kwh_total{node=\"total\"} 3\n", await site.TextAsync("/metrics"));
        Assert.Equal(3.01, Number((await site.JsonAsync("/api/status")).GetProperty("meters")[0], "energy_kwh"));
        site.Agent.Disk.IsReadOnly = false;
    }

    [Theory]
    [InlineData("/api/history?node=roof", "there is no 'roof'")]
    [InlineData("/api/history?nod=floor", "nod: unknown parameter")]
    [InlineData("/api/history?node=floor&node=total", "give it once")]
    [InlineData("/api/history?from=2026-03-01T00:00:00", "must be a time")]
    [InlineData("/api/history?to=0001-01-01T00:00:00Z", "must be a time")]
    [InlineData("/api/history?from=2026-02-30", "a date such as")]
    [InlineData("/api/history?to=0001-01-01", "a date such as")]
    [InlineData("/api/history?from=2020-01-01T00:00:00Z", "at most 8784")]
    [InlineData("/api/history?from=2026-03-02T00:00Z&to=2026-03-01T00:00Z", "later than to")]
    [InlineData("/api/emhass?step_minutes=0", "step_minutes: '0' is not one of")]
    public async Task A_bad_query_is_refused_with_its_reason(string path, string reason)
    {
        await using var site = await ServedSite.StartAsync();

        Assert.Contains(reason, Text(await site.JsonAsync(path, HttpStatusCode.BadRequest), "error"));
    }

    private static string? Text(JsonElement row, string name) => row.GetProperty(name).GetString();

    private static double Number(JsonElement row, string name) => row.GetProperty(name).GetDouble();
}
