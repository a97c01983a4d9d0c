using HierEdge.Agent.Tests.Tables;

namespace HierEdge.Agent.Tests.Commands.Options;

public class ReadingNotesTests
{
    private const string Header = "Interval start,Main hall (kW)";

    private static readonly string[] Forecast = ["forecast", "-", "--model", "naive", "--horizon", "1", "--format", "csv"];

    [Fact]
    public async Task The_notes_on_a_clear_file_fold_to_two_lines() => Assert.Equal(
        [
            "standard input: the file is read as 48 hours of 1 meter, from power in kW, with a reading every 30 min. "
                + "Times are taken to be in UTC.",
            "standard input: add --verbose to see 6 more notes on how the file was read.",
        ],
        await NotesAsync(Export(Header), Forecast));

    [Fact]
    public async Task Verbose_gives_the_notes_of_convert_and_makes_convert_explain_each_meter()
    {
        var all = await NotesAsync(Export(Header), "convert", "-");
        Assert.Equal(6, all.Length);
        var explained = await NotesAsync(Export(Header), "convert", "-", "--verbose");
        Assert.Equal(all, explained[..^1]);
        Assert.EndsWith(
            "because it has an electrical unit. Its 96 numbers are power in kW, and node Main_hall has 96 kWh in all.", explained[^1]);
        Assert.Equal(all, await NotesAsync(Export(Header), [.. Forecast, "--verbose"]));
    }

    [Theory]
    [InlineData(Header + ",Gas (kWh)", "3,9 1,9", "left out, because they do not seem to be electricity use: 'Gas (kWh)'")]
    [InlineData(Header + ",Weather", "3,dry 1,wet", "are left out: 'Weather'")]
    [InlineData("Interval start,Main hall", "3 1", "The file gives no unit")]
    [InlineData("Time,Main hall (kW)", "3 1", "assumed to be the starts")]
    [InlineData(Header + ",Return fan (kW)", "3,1 1,2", "adds all columns up")]
    [InlineData("Time zone: Europe/Athens\n" + Header, "3 1", "names the zone 'Europe/Athens'")]
    [InlineData(Header, "3 1 2 -9999 2 1", "such as -9999")]
    [InlineData(Header, "3 1 2 _ 2 1", "missing values")]
    public async Task A_warning_is_never_folded(string header, string values, string phrase)
    {
        var export = Export(header, values);
        var folded = await NotesAsync(export, Forecast);
        Assert.Contains("--verbose", folded[1]);
        Assert.Contains(Assert.Single(await NotesAsync(export, "convert", "-"), note => note.Contains(phrase)), folded);
    }

    [Fact]
    public async Task A_canonical_table_has_no_notes_to_fold() =>
        Assert.Empty(await NotesAsync(TestTables.Every(60, "timestamp,a", string.Join(' ', Enumerable.Repeat("3 1", 24))), Forecast));

    [Fact]
    public async Task A_refused_file_keeps_all_its_notes()
    {
        var cli = await Cli.PipeAsync(Export("Interval start,Voltage"), Forecast);
        cli.AssertRefused("no column seems to be electricity");
        Assert.Contains("cells are separated by commas", cli.Error);
    }

    [Fact]
    public async Task The_notes_on_a_weather_file_fold_too()
    {
        using var folder = new TemporaryFolder();
        var path = folder.PathOf("weather.csv");
        File.WriteAllText(path, Export("time,Outdoor (°F)", "50 52"));
        string[] command = [.. Forecast, "--weather", path];
        var folded = (await Cli.PipeAsync(Export(Header), command)).AssertSucceeded().Error;
        var verbose = (await Cli.PipeAsync(Export(Header), [.. command, "--verbose"])).AssertSucceeded().Error;
        Assert.Contains($"{path}: the file is read as 48 hours of outdoor temperature, from 'Outdoor (°F)' in °F", folded);
        Assert.DoesNotContain($"{path}: cells are separated", folded);
        Assert.Contains($"{path}: cells are separated", verbose);
    }

    [Fact]
    public async Task Reconcile_folds_its_notes_unless_verbose()
    {
        var table = TestTables.Every(60, "Interval start,total (kWh),a (kWh),b (kWh)", "5,2,2 4,1,2");
        string[] command = ["reconcile", "-", "--method", "bottom-up"];
        Assert.Equal(2, (await NotesAsync(table, command)).Length);
        Assert.Contains(await NotesAsync(table, [.. command, "--verbose"]), note => note.Contains("cells are separated"));
    }

    [Fact]
    public async Task A_table_of_months_takes_verbose_too()
    {
        var months = "month,a\n" + string.Concat(Enumerable.Range(1, 12).Select(month => $"2025-{month:00},{100 + month % 3}\n"));
        (await Cli.PipeAsync(months, [.. Forecast, "--verbose"])).AssertSucceeded();
    }

    [Theory]
    [InlineData("forecast")]
    [InlineData("backtest")]
    [InlineData("patterns")]
    [InlineData("import")]
    [InlineData("convert")]
    [InlineData("reconcile")]
    [InlineData("demo")]
    public async Task Every_verb_that_reads_a_table_offers_verbose(string verb) =>
        Assert.Contains("--verbose", (await Cli.RunAsync(verb, "--help")).AssertSucceeded().Out);

    /// <summary>Two days of half hours, in which the values repeat.</summary>
    private static string Export(string header, string values = "3 1") =>
        TestTables.Every(30, header, string.Join(' ', Enumerable.Repeat(values, 96 / values.Split(' ').Length)));

    private static async Task<string[]> NotesAsync(string input, params string[] args) =>
    [
        .. (await Cli.PipeAsync(input, args)).AssertSucceeded().Error.Split('\n')
            .Where(line => line.StartsWith("standard input", StringComparison.Ordinal)),
    ];
}
