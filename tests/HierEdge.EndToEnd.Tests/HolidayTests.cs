namespace HierEdge.EndToEnd.Tests;

public sealed class HolidayTests
{
    [Theory]
    [InlineData("GR", "2026-01-01 2026-01-06")]
    [InlineData("DE", "2026-01-01")]
    [InlineData("KZ", "2026-01-01 2026-01-07")]
    [InlineData("de-by", "2026-01-01 2026-01-06")]
    public async Task The_trimmed_binary_knows_the_holidays_of_countries_and_regions(string code, string starts)
    {
        using var folder = new TemporaryFolder();
        var rows = Enumerable.Range(0, 30 * 24).Select(hour => $"{new DateTime(2025, 12, 2).AddHours(hour):s},{1 + hour % 24}");
        var load = folder.Write("load.csv", $"timestamp,office\n{string.Join('\n', rows)}\n");

        var outcome = await Hieredge.Native.RunAsync(["forecast", load, "--holidays", code, "--explain", "office", "--format", "csv"]);

        var ahead = outcome.Succeeded().Out.Split('\n').Select(line => line.Split(','))
            .Where(row => row is [_, "holiday", ..] && row[6].StartsWith("2026", StringComparison.Ordinal));
        Assert.Equal(starts, string.Join(' ', ahead.Select(row => row[6][..10])));
        Assert.DoesNotContain("are not known for", outcome.Error);
    }
}
