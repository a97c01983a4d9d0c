using System.Text.Json;

namespace HierEdge.Agent.Tests.Commands.Maintenance;

public class UpkeepCommandTests
{
    private const string March = "timestamp,floor1/hvac\n2026-03-02T09:00:00+02:00,1.25\n";
    private const string April = "timestamp,floor1/hvac\n2026-04-02T09:00:00+03:00,7\n";

    [Theory, InlineData(false), InlineData(true)]
    public async Task A_restore_brings_back_the_hours_of_a_backup_and_lowers_no_total(bool isRunning)
    {
        await using var site = new SiteOnDisk();
        var backup = site.Folder.PathOf("site.backup");
        await site.ImportAsync(March);
        site.Count(pulses: 100);
        if (isRunning)
            await site.StartAgentAsync();
        (await site.RunAsync("backup", backup)).AssertSucceeded();
        (await site.RunAsync("backup", backup)).AssertSucceeded();
        await site.ImportAsync(April);
        if (isRunning)
            Assert.Contains("Stop it first", (await site.RunAsync("restore", backup)).Error);
        await site.StopAgentAsync();
        site.Count(pulses: 50);

        (await site.RunAsync("restore", backup)).AssertSucceeded();
        var hours = JsonElement.Parse((await site.RunAsync("export", "--format", "json")).Out).GetProperty("hours");
        Assert.Equal(1.25 + 0.1 + 0.05, hours.EnumerateArray().Sum(hour => hour.GetProperty("kwh").GetDouble()), 1e-9);
        Assert.Equal(0.15, await MeterAsync(site, "energy_kwh"));
        Assert.Empty(Directory.GetFiles(site.Folder.PathOf("store"), "backup-*"));
    }

    [Fact]
    public async Task A_replacement_gateway_that_has_already_run_goes_on_from_the_backups_totals()
    {
        await using var broken = new SiteOnDisk();
        await using var replacement = new SiteOnDisk();
        var backup = broken.Folder.PathOf("site.backup");
        broken.Count(pulses: 900);
        await broken.RunAsync("backup", backup);
        replacement.Count(pulses: 3);

        (await replacement.RunAsync("restore", backup)).AssertSucceeded();
        Assert.Equal((0.9, 900), (await MeterAsync(replacement, "energy_kwh"), await MeterAsync(replacement, "pulses")));
    }

    [Fact]
    public async Task A_backup_overwrites_nothing_but_a_backup_and_only_a_backup_is_restored()
    {
        await using var site = new SiteOnDisk();
        await site.ImportAsync(March);
        (await site.RunAsync("backup", site.Config)).AssertRefused("is not a backup");
        (await site.RunAsync("backup", site.Folder.PathOf("store/snapshot"))).AssertRefused("store's own files");
        (await site.RunAsync("backup", site.Folder.PathOf("absent/file"))).AssertRefused("does not exist");
        (await site.RunAsync("restore", site.Config)).AssertRefused("backup");
        Assert.Contains("1.25", (await site.RunAsync("export")).Out);
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task A_second_reading_reports_the_drift_and_the_total_never_jumps(bool isRunning)
    {
        await using var site = new SiteOnDisk();
        (await site.RunAsync("set-reading", "floor1/hvac", "5000")).AssertSucceeded();
        site.Count(pulses: 990);
        if (isRunning)
            await site.StartAgentAsync();

        var second = await site.RunAsync("set-reading", "floor1/hvac", "5001");
        Assert.Contains("a drift of +0.010 kWh, +1.00%", second.Out);
        await site.StopAgentAsync();
        Assert.Equal((0.99, 5001), (await MeterAsync(site, "energy_kwh"), await MeterAsync(site, "dial_kwh")));
    }

    [Theory]
    [InlineData("floor1/hvca", "1", "floor1/hvac")]
    [InlineData("floor1", "1", "not a meter")]
    [InlineData("floor1/hvac", "1,500", "decimal point")]
    [InlineData("floor1/hvac", "NaN", "not a reading")]
    public async Task A_reading_needs_a_meter_and_a_plain_number(string node, string kwh, string phrase)
    {
        await using var site = new SiteOnDisk();
        (await site.RunAsync("set-reading", node, kwh)).AssertRefused(phrase);
    }

    [Fact]
    public async Task A_renamed_meter_keeps_its_history_after_the_rename_has_left_the_site_file()
    {
        await using var site = new SiteOnDisk();
        await site.ImportAsync(March);
        site.Count(pulses: 100);
        var renamed = File.ReadAllText(site.Config).Replace("floor1/hvac", "roof/chiller");
        File.WriteAllText(site.Config, renamed.Replace("\"roof/chiller\"", "\"roof/chiller\"\nrenamed_from = \"floor1/hvac\""));
        await site.StartAgentAsync();
        await site.StopAgentAsync();
        File.WriteAllText(site.Config, renamed);

        Assert.Equal(["timestamp,roof/chiller,floor1/ups", "2026-03-02T09:00:00+02:00,1.25,"], (await site.RunAsync("export")).Lines);
        Assert.Equal(100, await MeterAsync(site, "pulses"));
    }

    private static async Task<double> MeterAsync(SiteOnDisk site, string field) =>
        JsonElement.Parse((await site.RunAsync("status", "--format", "json")).Out).GetProperty("meters")[0].GetProperty(field).GetDouble();
}
