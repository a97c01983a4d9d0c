using System.Text.Json;
using System.Text.RegularExpressions;

namespace HierEdge.Agent.Tests.Commands.Maintenance;

public class SeriesCommandTests
{
    private const string History = """
        timestamp,floor1/hvac,stray
        2026-03-02T09:00:00+02:00,1.25,7
        2026-03-02T10:00:00+02:00,,8
        2026-03-02T11:00:00+02:00,3,

        """;

    private const string Header = "name,first,last,hours,kwh,in_site_file";
    private const string Hvac = "floor1/hvac,2026-03-02T09:00:00+02:00,2026-03-02T11:00:00+02:00,2,4.25,true";
    private const string Stray = "stray,2026-03-02T09:00:00+02:00,2026-03-02T10:00:00+02:00,2,15,false";

    [Fact]
    public async Task The_list_has_each_series_with_its_extent_in_every_format()
    {
        await using var site = new SiteOnDisk();
        await site.ImportAsync(History);

        Assert.Equal([Header, Hvac, Stray], await ListAsync(site));
        Assert.Matches(@"stray +2026-03-02 09:00  2026-03-02 10:00 +2 +15\.000  no", (await site.RunAsync("series")).Out);
        JsonAssert.Includes(
            JsonElement.Parse("""
                {"schema":1,"series":[
                  {"name":"floor1/hvac","in_site_file":true},
                  {"name":"stray","first":"2026-03-02T09:00:00+02:00","last":"2026-03-02T10:00:00+02:00","hours":2,"kwh":15}]}
                """),
            JsonElement.Parse((await site.RunAsync("series", "--format", "json")).Out));
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task A_stray_series_can_be_given_to_a_meter(bool isRunning)
    {
        await using var site = new SiteOnDisk();
        await site.ImportAsync(History);
        if (isRunning)
            await site.StartAgentAsync();

        Assert.StartsWith("Would rename", (await site.RunAsync("series", "rename", "stray", "floor1/ups", "--dry-run")).Out);
        Assert.Equal([Header, Hvac, Stray], await ListAsync(site));
        (await site.RunAsync("series", "rename", "stray", "floor1/ups")).AssertSucceeded();

        Assert.Equal([Header, Hvac, Stray.Replace("stray", "floor1/ups").Replace("false", "true")], await ListAsync(site));
    }

    [Fact]
    public async Task Joining_two_series_needs_a_flag_and_outlasts_the_loss_of_the_database()
    {
        await using var site = new SiteOnDisk();
        await site.ImportAsync(History);

        (await site.RunAsync("series", "rename", "stray", "floor1/hvac")).AssertRefused("2 hour(s) of its own", "--merge");
        Assert.Contains("Both series have 1 ", (await site.RunAsync("series", "rename", "stray", "floor1/hvac", "--merge")).Error);
        File.Delete(site.Folder.PathOf("store/store.db"));

        Assert.Equal([Header, Hvac.Replace(",2,4.25", ",3,12.25")], await ListAsync(site));
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task A_removed_series_is_gone_even_after_a_recovery_and_the_printed_command_brings_it_back(bool isRunning)
    {
        await using var site = new SiteOnDisk();
        await site.ImportAsync(History);
        if (isRunning)
            await site.StartAgentAsync();

        var removal = (await site.RunAsync("series", "remove", "stray")).AssertSucceeded();
        await site.ImportAsync("timestamp,stray\n2026-03-05T09:00:00Z,99\n");
        Assert.Contains("1 hour(s) with 99.000 kWh", (await site.RunAsync("series", "remove", "stray")).Out);
        await site.StopAgentAsync();
        File.Delete(site.Folder.PathOf("store/store.db"));

        Assert.Equal([Header, Hvac], await ListAsync(site));
        Assert.Equal("timestamp,floor1/hvac,floor1/ups", (await site.RunAsync("export")).Lines[0]);
        (await Cli.RunAsync(ShellWords(removal.Lines[^1].Split("hieredge ", 2)[1]))).AssertSucceeded();
        Assert.Equal([Header, Hvac, Stray], await ListAsync(site));
    }

    [Theory]
    [InlineData("remove floor1/hvac", "is a meter of the site")]
    [InlineData("rename floor1/hvac chiller", "renamed_from = \"floor1/hvac\"")]
    [InlineData("remove stary", "Did you mean 'stray'")]
    [InlineData("remove #temperature", "no series")]
    [InlineData("rename stray #temperature", "must be parts of letters")]
    [InlineData("rename stray stray --merge", "already")]
    [InlineData("rename stray", "series rename OLD NEW")]
    [InlineData("remove stray floor1/ups", "series remove NAME")]
    [InlineData("remove stray --merge", "only for")]
    public async Task A_slip_is_refused(string line, string phrase)
    {
        await using var site = new SiteOnDisk();
        await site.ImportAsync(History);

        (await site.RunAsync(["series", .. line.Split(' ')])).AssertRefused(phrase);

        Assert.Equal([Header, Hvac, Stray], await ListAsync(site));
    }

    [Fact]
    public async Task A_meter_that_the_running_agent_still_counts_is_not_removed()
    {
        await using var site = new SiteOnDisk();
        await site.ImportAsync(History);
        await site.StartAgentAsync();
        File.WriteAllText(site.Config, File.ReadAllText(site.Config).Replace("floor1/hvac", "other-meter"));

        (await site.RunAsync("series", "remove", "floor1/hvac")).AssertRefused("is a meter of the site");
    }

    [Theory]
    [InlineData("Time,UPS room (kWh),HVAC plant (kWh)", "2,1")]
    [InlineData("Time,Bob's meter [kWh],a=b & c* (kWh)", "1,2")]
    [InlineData("Time,Zähler 1 (kWh),Total (kWh)", "1,2")]
    [InlineData("Time,floor1/ups,Chiller (kWh)", "2,1")]
    [InlineData("timestamp,floor1/usp,floor1/hvac", "2,1")]
    public async Task The_options_that_an_import_prints_work_when_pasted(string header, string firstHour)
    {
        await using var site = new SiteOnDisk();
        var file = $"{header}\n2026-03-02T09:00:00+02:00,1,2\n2026-03-02T10:00:00+02:00,5,4\n2026-03-02T11:00:00+02:00,3,3\n";

        var notes = (await site.ImportAsync(file, "--dry-run")).AssertSucceeded().Error;
        var options = ShellWords(notes.Split('\n').Single(line => line.StartsWith("  --column", StringComparison.Ordinal)));
        var again = (await site.ImportAsync(file, options)).AssertSucceeded();

        Assert.Equal(!header.Contains("floor1"), notes.Contains("Nothing matches"));
        Assert.DoesNotContain("not forecast", again.Error);
        var exported = (await site.RunAsync("export")).Lines;
        Assert.Equal(["timestamp,floor1/hvac,floor1/ups", $"2026-03-02T09:00:00+02:00,{firstHour}"], exported[..2]);
    }

    /// <summary>Splits at spaces as a shell does, with single quotes and backslashes. Any other special sign fails the test.</summary>
    private static string[] ShellWords(string line)
    {
        Assert.Matches(@"^('[^']*'|\\.|[\w/.= -])*$", line);
        return [.. Regex.Matches(line, @"('[^']*'|\\.|[^ '\\])+").Select(word => Regex.Replace(word.Value, @"'([^']*)'|\\(.)", "$1$2"))];
    }

    private static async Task<string[]> ListAsync(SiteOnDisk site) =>
        (await site.RunAsync("series", "--format", "csv")).AssertSucceeded().Lines;
}
