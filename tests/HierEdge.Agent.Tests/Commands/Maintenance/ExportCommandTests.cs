using System.Text.Json;

namespace HierEdge.Agent.Tests.Commands.Maintenance;

public sealed class ExportCommandTests
{
    [Theory, InlineData(false), InlineData(true)]
    public async Task A_history_of_several_parts_and_a_long_gap_is_printed_as_one_table(bool isRunning)
    {
        var start = new DateTimeOffset(2021, 3, 1, 0, 0, 0, TimeSpan.Zero);
        string Row(int hour, string cells) => $"{start.AddHours(hour):yyyy-MM-ddTHH:mm:ss}+00:00,{cells}";
        string[] table =
        [
            "timestamp,floor1/hvac,floor1/ups,floor1/ups:estimated",
            .. Enumerable.Range(0, 30_000).Select(hour => Row(hour, hour switch
            {
                < 9_000 => $"{hour % 7 + 1},,0",
                < 28_000 => ",,0",
                _ => $"2,{hour % 5 + 1},{(hour == 29_000 ? 1 : 0)}",
            })),
        ];
        await using var site = new SiteOnDisk(zone: "UTC");
        await site.ImportAsync(string.Join('\n', table));
        if (isRunning)
            await site.StartAgentAsync();

        var csv = (await site.RunAsync("export", "--mark-estimated", "--to", "2025-01-01")).AssertSucceeded();
        var json = (await site.RunAsync("export", "--format", "json", "--to", "2025-01-01")).AssertSucceeded();

        Assert.Equal(table, csv.Lines);
        Assert.Equal(
            [.. Enumerable.Repeat("floor1/hvac", 11_000), .. Enumerable.Repeat("floor1/ups", 2_000)],
            JsonElement.Parse(json.Out).GetProperty("hours").EnumerateArray().Select(hour => hour.GetProperty("node").GetString()));
    }

    [Fact]
    public async Task Milliwatt_hours_are_not_imported_as_megawatt_hours()
    {
        await using var site = new SiteOnDisk();
        var file = site.Folder.Write("small.csv", "time,floor1/ups\n2026-01-01T00:00Z,5\n2026-01-01T01:00Z,5\n");

        (await site.RunAsync("import", file, "--unit", "mWh")).AssertRefused("--unit does not take 'mWh'");
    }
}
