using System.Text.Json;

namespace HierEdge.Agent.Tests.Commands.Maintenance;

public class StoreCommandTests
{
    private const string History = """
        timestamp,floor1/hvac,floor1/ups
        2026-03-02T09:00:00+02:00,1.25,0.5
        2026-03-02T10:00:00+02:00,,0.30000000000000004
        2026-03-02T11:00:00+02:00,3,0.5

        """;

    [Theory, InlineData(false), InlineData(true)]
    public async Task What_is_imported_is_exported_and_forecast_whether_or_not_the_agent_runs(bool isRunning)
    {
        await using var site = new SiteOnDisk();
        if (isRunning)
            await site.StartAgentAsync();

        Assert.Contains("5 hours added", (await site.ImportAsync(History)).AssertSucceeded().Out);
        Assert.Contains("0 hours added, 0 replaced, 5 already there", (await site.ImportAsync(History)).Out);
        Assert.Equal(History, (await site.RunAsync("export")).AssertSucceeded().Out);
        Assert.Equal(1 + 4 * 168, (await site.RunAsync("forecast", "--format", "csv")).AssertSucceeded().Lines.Length);

        var status = JsonElement.Parse((await site.RunAsync("status", "--format", "json")).AssertSucceeded().Out);
        Assert.Equal(isRunning, status.GetProperty("running").GetBoolean());
        var meter = status.GetProperty("meters")[0];
        Assert.Equal(
            ("floor1/hvac", isRunning ? "fault" : "stopped", 0, 0),
            (meter.GetProperty("node").GetString(), meter.GetProperty("state").GetString(),
                meter.GetProperty("pulses").GetInt32(), meter.GetProperty("energy_kwh").GetDouble()));
    }

    [Fact]
    public async Task Status_shows_no_pulses_for_an_mqtt_meter_and_a_small_backup_has_a_size()
    {
        await using var site = new SiteOnDisk();
        File.AppendAllText(site.Config, "\n[[meter]]\nnode = 'pv'\nmqtt = { topic = 'pv', values = 'register' }\n");
        var status = (await site.RunAsync("status")).AssertSucceeded().Out;
        Assert.Matches(@"pv .* 0\.000 +- +0 +never", status);
        Assert.Matches(@"floor1/ups .* 0\.000 +0 +0 +never", status);

        (await site.ImportAsync("timestamp,pv\n2026-03-02T09:00:00Z,1\n")).AssertSucceeded();
        Assert.Matches(@"\([1-9][\d.]* (bytes|kB)\)", (await site.RunAsync("backup", site.Folder.PathOf("copy"))).Out);
    }

    [Theory, InlineData("ku\u0308che"), InlineData("k\u00FCche")]
    public async Task A_meter_whose_accent_is_written_apart_gets_its_history_under_either_spelling(string title)
    {
        await using var site = new SiteOnDisk();
        File.AppendAllText(site.Config, "\n[[meter]]\nnode = 'ku\u0308che'\nmqtt = { topic = 'kitchen', values = 'register' }\n");

        (await site.ImportAsync($"timestamp,{title}\n2026-03-02T09:00:00Z,7\n")).AssertSucceeded();

        Assert.Equal(
            ["timestamp,floor1/hvac,floor1/ups,ku\u0308che", "2026-03-02T11:00:00+02:00,,,7"],
            (await site.RunAsync("export")).AssertSucceeded().Lines);
    }

    [Fact]
    public async Task Export_takes_a_range_and_its_JSON_gives_coverage_and_origin()
    {
        await using var site = new SiteOnDisk();
        await site.ImportAsync(History);
        var export = await site.RunAsync("export", "--from", "2026-03-02T11:00", "--to", "2026-03-03", "--format", "json");
        Assert.Equal(
            """{"node":"floor1/hvac","start":"2026-03-02T11:00:00+02:00","kwh":3,"coverage":1,"origin":"imported","suspect":false}""",
            JsonElement.Parse(export.Out).GetProperty("hours")[0].GetRawText());
        (await site.RunAsync("export", "--from", "March")).AssertRefused("--from", "2026-03-01");
    }

    [Fact]
    public async Task A_dry_run_stores_nothing()
    {
        await using var site = new SiteOnDisk();
        Assert.StartsWith("Would import", (await site.ImportAsync(History, "--dry-run")).Out);
        Assert.False(Directory.Exists(site.Folder.PathOf("store")));

        await site.ImportAsync(History);
        Assert.Contains("1 replaced", (await site.ImportAsync(History.Replace("1.25", "9"), "--dry-run")).Out);
        Assert.Equal(History, (await site.RunAsync("export")).Out);
    }

    [Fact]
    public async Task A_mistyped_year_in_the_future_is_refused()
    {
        await using var site = new SiteOnDisk();
        (await site.ImportAsync(History.Replace("2026", "2126"))).AssertRefused("in the future");
    }

    [Fact]
    public async Task A_column_that_is_no_meter_is_stored_with_a_note()
    {
        await using var site = new SiteOnDisk();
        var import = await site.ImportAsync(History.Replace("floor1/ups", "floor1/usp"));
        Assert.Contains("'floor1/usp' is not a meter", import.Error);
        Assert.Contains("--column 'floor1/usp=floor1/ups'", import.Error);
        Assert.EndsWith("floor1/usp", (await site.RunAsync("export")).Lines[0]);
    }

    [Fact]
    public async Task Hours_that_are_off_the_sites_grid_are_refused()
    {
        await using var site = new SiteOnDisk("Asia/Kolkata");
        (await site.ImportAsync(History)).AssertRefused("not on the hour in Asia/Kolkata");
    }

    [Fact]
    public async Task Before_the_first_run_status_works_and_creates_nothing()
    {
        await using var site = new SiteOnDisk();
        Assert.Contains("not running", (await site.RunAsync("status")).AssertSucceeded().Out);
        (await site.RunAsync("forecast")).AssertRefused("no store", "hieredge import");
        Assert.False(Directory.Exists(site.Folder.PathOf("store")));
    }

    [Fact]
    public async Task A_second_agent_is_refused_even_in_a_folder_too_deep_for_a_socket_address()
    {
        await using var site = new SiteOnDisk(directory: new string('d', 120));
        await site.StartAgentAsync();
        var second = await site.RunAsync("run");
        Assert.Equal(1, second.ExitCode);
        Assert.Contains("already running", second.Error);
    }
}
