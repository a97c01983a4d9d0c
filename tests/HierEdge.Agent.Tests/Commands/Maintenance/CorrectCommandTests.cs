using System.Text.Json;

namespace HierEdge.Agent.Tests.Commands.Maintenance;

public class CorrectCommandTests
{
    private const string History = """
        timestamp,floor1/hvac,floor1/ups
        2026-03-02T09:00:00+02:00,2,1
        2026-03-02T10:00:00+02:00,887300,1
        2026-03-02T11:00:00+02:00,,1
        2026-03-02T12:00:00+02:00,3,1

        """;

    [Theory, InlineData(false), InlineData(true)]
    public async Task An_amount_is_spread_over_local_hours_and_the_total_stays(bool isRunning)
    {
        await using var site = new SiteOnDisk();
        await site.ImportAsync(History);
        site.Count(pulses: 250);
        if (isRunning)
            await site.StartAgentAsync();
        string[] line = ["correct", "floor1/hvac", "--from", "2026-03-02T10:00", "--to", "2026-03-02T10:00Z", "--kwh", "5"];

        var dryRun = (await site.RunAsync([.. line, "--dry-run"])).AssertSucceeded();
        Assert.Equal(["2", "887300", "", "3"], await HvacAsync(site));
        var run = (await site.RunAsync(line)).AssertSucceeded();

        Assert.Equal(
            [
                "hour from                  kWh before  kWh after",
                "2026-03-02T10:00:00+02:00  887300.000      2.500",
                "2026-03-02T11:00:00+02:00     missing      2.500",
                "Corrected 2 hour(s) of floor1/hvac: 887300.000 kWh before, and 5.000 kWh after.",
            ],
            run.Lines[..4]);
        Assert.Equal(run.Lines[..3], dryRun.Lines[..3]);
        Assert.StartsWith("Would correct", dryRun.Lines[3]);
        Assert.Contains("stays at 0.250 kWh", run.Out);
        Assert.Contains("hieredge set-reading floor1/hvac", run.Out);
        await site.StopAgentAsync();
        Assert.Equal(["2", "2.5", "2.5", "3"], await HvacAsync(site));
    }

    [Fact]
    public async Task A_blank_hour_is_missing_and_only_a_replacing_import_or_another_correction_fills_it()
    {
        await using var site = new SiteOnDisk();
        await site.ImportAsync(History);
        string[] line = ["correct", "floor1/hvac", "--from", "2026-03-02T10:00", "--to", "2026-03-02T11:00"];

        (await site.RunAsync([.. line, "--blank"])).AssertSucceeded();
        Assert.Contains("add --replace", (await site.ImportAsync(History)).Error);

        Assert.Equal(["2", "", "", "3"], await HvacAsync(site));
        Assert.Equal(6, JsonElement.Parse((await site.RunAsync("export", "--format", "json")).Out).GetProperty("hours").GetArrayLength());
        (await site.RunAsync([.. line, "--kwh", "0"])).AssertSucceeded();
        Assert.Equal(["2", "0", "", "3"], await HvacAsync(site));
        await site.ImportAsync(History.Replace("887300", "4"), "--replace");
        Assert.Equal(["2", "4", "", "3"], await HvacAsync(site));
    }

    [Fact]
    public async Task A_correction_survives_the_loss_of_the_database()
    {
        await using var site = new SiteOnDisk();
        await site.ImportAsync(History);
        await site.RunAsync("correct", "floor1/hvac", "--from", "2026-03-02T10:00", "--to", "2026-03-02T11:00", "--blank");
        File.Delete(site.Folder.PathOf("store/store.db"));

        await site.StartAgentAsync();

        Assert.Equal(["2", "", "", "3"], await HvacAsync(site));
    }

    [Fact]
    public async Task The_day_on_which_the_clocks_go_back_has_25_hours()
    {
        await using var site = new SiteOnDisk();
        await site.ImportAsync("timestamp,floor1/hvac\n2025-10-26T09:00:00+02:00,900\n");

        var run = await site.RunAsync("correct", "floor1/hvac", "--from", "2025-10-26", "--to", "2025-10-27", "--kwh", "50");

        Assert.Equal(25, run.Lines.Count(line => line.StartsWith("2025-10-26T", StringComparison.Ordinal) && line.EndsWith(" 2.000")));
    }

    [Theory]
    [InlineData("floor1 --from 2026-03-02 --to 2026-03-03 --blank", "worked out from floor1/hvac, floor1/ups")]
    [InlineData("floor1/hvca --from 2026-03-02 --to 2026-03-03 --blank", "Did you mean 'floor1/hvac'")]
    [InlineData("branch --from 2026-03-02 --to 2026-03-03 --blank", "from the site 'piraeus'")]
    [InlineData("floor1/hvac --from 2025-03-02 --to 2025-03-03 --blank", "nothing to correct")]
    [InlineData("floor1/hvac --from 2025-03-02 --to 2025-03-03 --kwh 5", "nothing to correct")]
    [InlineData("floor1/hvac --from 2024-03-02 --to 2026-03-03 --blank", "Check the years")]
    [InlineData("floor1/hvac --from 2026-03-02 --to 2126-03-03 --blank", "is not over")]
    [InlineData("floor1/hvac --from 2026-03-02 --to 2026-03-02 --blank", "not earlier")]
    [InlineData("floor1/hvac --from 2026-03-02T10:30 --to 2026-03-03 --blank", "Write 2026-03-02T10:00:00+02:00 or")]
    [InlineData("floor1/hvac --from 2025-10-26T03:00 --to 2026-03-03 --blank", "T03:00:00+03:00 or 2025-10-26T03:00:00+02:00")]
    [InlineData("floor1/hvac --from 2026-03-02 --to 2026-03-29T03:00 --blank", "did not exist")]
    [InlineData("floor1/hvac --from 2026-03-02 --blank", "--to is missing")]
    [InlineData("floor1/hvac --from 2026-03-02 --to 2026-03-03", "either --kwh")]
    [InlineData("floor1/hvac --from 2026-03-02 --to 2026-03-03 --kwh 1 --blank", "either --kwh")]
    [InlineData("floor1/hvac --from 2026-03-02 --to 2026-03-03 --kwh 1,5", "decimal point")]
    [InlineData("floor1/hvac --from 2026-03-02 --to 2026-03-03 --kwh NaN", "decimal point")]
    [InlineData("floor1/hvac --from 2026-03-02 --to 2026-03-03 --kwh -5", "not a signed meter")]
    [InlineData("solar --from 2026-03-02 --to 2026-03-03 --kwh 7", "Give --kwh -7")]
    [InlineData("floor1/ups --from 2026-03-02 --to 2026-03-03 --kwh 241", "max_kw = 10")]
    public async Task A_correction_that_cannot_be_right_is_refused(string line, string phrase)
    {
        await using var site = new SiteOnDisk();
        File.AppendAllText(site.Config, "\nmax_kw = 10\n[[meter]]\nnode = 'branch'\nremote = { site = 'piraeus' }\n"
            + "[[meter]]\nnode = 'solar'\nexport_mqtt = { topic = 'pv', values = 'register' }\n");
        await site.ImportAsync(History);

        (await site.RunAsync(["correct", .. line.Split(' ')])).AssertRefused(phrase);

        Assert.Equal(["2", "887300", "", "3"], await HvacAsync(site));
    }

    private static async Task<string[]> HvacAsync(SiteOnDisk site) =>
        [.. (await site.RunAsync("export", "--to", "2026-03-03", "--min-coverage", "0")).Lines.Skip(1).Select(line => line.Split(',')[1])];
}
