using System.Text.Json;
using HierEdge.Agent.Commands.Maintenance;

namespace HierEdge.Agent.Tests.Commands.Maintenance;

public class RestoreCommandTests
{
    private const string March = "timestamp,floor1/hvac\n2026-03-02T09:00:00+02:00,1.25\n";

    [Theory, InlineData(false), InlineData(true)]
    public async Task Another_sites_backup_needs_a_flag(bool isRunning)
    {
        await using var theirs = new SiteOnDisk();
        await using var ours = new SiteOnDisk();
        Edit(theirs, "id = \"test\"", "id = \"piraeus\"");
        var backup = await BackupAsync(theirs, isRunning);
        await ours.ImportAsync(March.Replace("1.25", "9"));

        (await ours.RunAsync("restore", backup)).AssertRefused("'piraeus'", "'test'", "--force");
        (await ours.RunAsync("restore", backup, "--with-site-file")).AssertRefused("'piraeus'", "--force");
        Assert.Contains(",9,", (await ours.RunAsync("export")).Out);

        (await ours.RunAsync("restore", backup, "--force")).AssertSucceeded();
        Assert.Contains(",1.25,", (await ours.RunAsync("export")).Out);
    }

    [Fact]
    public async Task A_copy_that_names_no_site_needs_the_flag_only_if_it_shares_no_meter()
    {
        await using var theirs = new SiteOnDisk();
        await using var ours = new SiteOnDisk();
        await theirs.ImportAsync(March);
        var snapshot = theirs.Folder.PathOf("store/snapshot");

        (await ours.RunAsync("restore", snapshot)).AssertSucceeded();
        (await ours.RunAsync("restore", snapshot, "--print-site-file")).AssertRefused("has no site file");
        Edit(ours, "floor1/", "floor2/");
        (await ours.RunAsync("restore", snapshot)).AssertRefused("none of its meters", "--force");
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task A_blank_gateway_gets_the_site_file_back_without_any_secret(bool hasRunInit)
    {
        await using var broken = new SiteOnDisk();
        using var blank = new TemporaryFolder();
        broken.Folder.Write("password", "hunter2");
        Edit(broken, "[mqtt]",
            "# The password is hunter2.\n[mqtt] # hunter2\nlisten = '127.0.0.1'\nusername = 'a#b'\npassword_file = 'password'");
        var backup = await BackupAsync(broken, isRunning: false);
        var config = blank.PathOf("etc/site.toml");
        if (hasRunInit)
            (await Cli.RunAsync("init", "--config", config)).AssertSucceeded();

        (await Cli.RunAsync("restore", backup, "--config", config)).AssertRefused(hasRunInit ? "--force" : "--with-site-file");
        var printed = (await Cli.RunAsync("restore", backup, "--print-site-file")).AssertSucceeded().Out;
        (await Cli.RunAsync("restore", backup, "--config", config, "--with-site-file")).AssertSucceeded();

        Assert.Equal(-1, File.ReadAllBytes(backup).AsSpan().IndexOf("hunter2"u8));
        Assert.Contains("[mqtt]\nlisten = '127.0.0.1'\nusername = 'a#b'\n", printed);
        Assert.Equal(printed, File.ReadAllText(config));
        Assert.Equal(hasRunInit, File.Exists($"{config}.old-1"));
        Assert.Contains(",1.25,", (await Cli.RunAsync("export", "--config", config)).Out);
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task The_open_hour_is_restored_once_whether_or_not_it_was_booked_since(bool wasBooked)
    {
        await using var site = new SiteOnDisk();
        site.Count(pulses: 100);
        (await site.RunAsync("backup", site.Folder.PathOf("copy"))).AssertSucceeded();
        if (wasBooked)
            site.Count(pulses: 0);

        for (var time = 0; time < 2; time++)
        {
            (await site.RunAsync("restore", site.Folder.PathOf("copy"))).AssertSucceeded();
            var series = JsonElement.Parse((await site.RunAsync("series", "--format", "json")).Out).GetProperty("series");
            Assert.Equal(0.1, series[0].GetProperty("kwh").GetDouble());
        }
    }

    [Theory]
    [InlineData("a = 1 # one\n  # two\nb = 2#", "a = 1\nb = 2")]
    [InlineData("a = \"x\\\"#\" # c\nb = 'x\\' # c\n", "a = \"x\\\"#\"\nb = 'x\\'\n")]
    [InlineData("a = \"\" # it's\nb = '' # \"c\n", "a = \"\"\nb = ''\n")]
    [InlineData("a = '''\n# text\n'''' # c\n", "a = '''\n# text\n''''\n")]
    public void Comments_go_and_texts_stay(string toml, string expected) => Assert.Equal(expected, TomlComments.Remove(toml));

    private static void Edit(SiteOnDisk site, string text, string replacement) =>
        File.WriteAllText(site.Config, File.ReadAllText(site.Config).Replace(text, replacement));

    private static async Task<string> BackupAsync(SiteOnDisk site, bool isRunning)
    {
        await site.ImportAsync(March);
        if (isRunning)
            await site.StartAgentAsync();
        (await site.RunAsync("backup", site.Folder.PathOf("copy"))).AssertSucceeded();
        return site.Folder.PathOf("copy");
    }
}
