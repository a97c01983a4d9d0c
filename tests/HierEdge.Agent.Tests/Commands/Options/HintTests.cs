using System.Diagnostics;
using HierEdge.Agent.Tests.Tables;
using HierEdge.Agent.Tests.Tables.Formats;
using HierEdge.Agent.Tests.Tables.Meaning;

namespace HierEdge.Agent.Tests.Commands.Options;

/// <summary>Pastes every kind of command and option that the reading of a table offers. A real shell splits them into words.</summary>
public class HintTests
{
    private const string Give = "give: ";

    public static TheoryData<string, string, int> Refusals() => new()
    {
        { "unknown column", "convert", 2 },
        { "unknown column", "forecast --model naive --horizon 1", 2 },
        { "unknown column of days", "forecast --model naive --horizon 1", 2 },
        { "unknown rising column", "convert", 2 },
        { "equal columns", "convert", 2 },
        { "subtotal", "convert", 2 },
        { "net", "convert", 2 },
        { "same title", "convert", 3 },
        { "same title", "convert --column=Usage=main", 2 },
        { "same title with units", "convert", 2 },
        { "same node in rows", "convert", 3 },
        { "no electricity", "convert", 1 },
        { "power", "convert", 3 },
        { "register", "convert", 2 },
        { "register of months", "forecast --model naive --horizon 1", 2 },
        { "logs side by side", "convert", 2 },
        { "dates", "convert", 2 },
        { "decimals", "convert", 2 },
        { "duplicates", "convert", 3 },
    };

    [Theory, MemberData(nameof(Refusals))]
    public async Task Each_command_of_a_refusal_works_and_gives_another_result(string kind, string command, int choices)
    {
        using var folder = new TemporaryFolder();
        var path = folder.PathOf("it's my $file.csv");
        File.WriteAllText(path, TableOf(kind));
        var refused = await Cli.RunAsync([.. command.Split(' '), path]);
        refused.AssertRefused();
        HashSet<string> results = [];
        foreach (var line in refused.Error.Split('\n').Where(line => line.StartsWith("    hieredge ", StringComparison.Ordinal)))
            results.Add((await Cli.RunAsync((await WordsAsync(line))[1..])).AssertSucceeded().Out);
        Assert.Equal(choices, results.Count);
    }

    [Theory]
    [InlineData("Main", "timestamp,Main,a")]
    [InlineData("Main hall", "timestamp,total,a")]
    public async Task The_options_in_a_warning_about_a_main_meter_give_the_other_reading(string title, string header)
    {
        var export = new SimulatedExport(seed: 1);
        var pasted = await PasteWarningAsync(export.Table((title, export.Load(90)), ("a", export.Load())), "convert", "-");
        Assert.Equal(header, pasted.Lines[0]);
    }

    [Theory]
    [InlineData("America/Denver", "2026-03-08 01:00", "2026-03-08T02:00:00-07:00,2")]
    [InlineData("Europe/Athens", "2026-03-29 02:00", "2026-03-29T03:00:00+02:00,2")]
    [InlineData("Europe/Dublin", "2026-03-29 00:00", "2026-03-29T01:00:00+00:00,2")]
    [InlineData("Australia/Adelaide", "2026-10-04 01:00", "2026-10-04T02:00:00+09:30,2")]
    public async Task The_zone_that_is_advised_is_the_standard_time_of_the_one_given(string zone, string start, string secondRow)
    {
        var table = TestTables.Every(60, "Start,a", "1 2 1", start);
        Assert.Equal(secondRow, (await PasteWarningAsync(table, "convert", "-", "--timezone", zone)).Lines[2]);
    }

    [Fact]
    public async Task The_option_in_a_warning_about_channels_reads_the_exported_energy()
    {
        Assert.EndsWith(",14", (await PasteWarningAsync(Nem12FormatTests.Sample, "convert", "-")).Lines[1]);
        Assert.EndsWith(",0.7", (await PasteWarningAsync(GreenButtonFormatTests.Sample, "convert", "-")).Lines[1]);
    }

    [Fact]
    public async Task A_verb_offers_no_option_that_it_does_not_take() =>
        Assert.DoesNotContain("hieredge reconcile", (await Cli.PipeAsync(TableOf("dates"), "reconcile", "-", "--method", "ols")).Error);

    private static async Task<Cli> PasteWarningAsync(string table, params string[] args)
    {
        var warning = Assert.Single((await Cli.PipeAsync(table, args)).AssertSucceeded().Error.Split('\n'), line => line.Contains(Give));
        return (await Cli.PipeAsync(table, [.. args[..2], .. await WordsAsync(warning.Split(Give)[1])])).AssertSucceeded();
    }

    private static async Task<string[]> WordsAsync(string line)
    {
        using var shell = Process.Start(new ProcessStartInfo("sh", ["-c", $"printf '%s\\n' {line}"]) { RedirectStandardOutput = true })!;
        return (await shell.StandardOutput.ReadToEndAsync(TestContext.Current.CancellationToken)).Split('\n')[..^1];
    }

    private static string TableOf(string kind)
    {
        var export = new SimulatedExport(seed: 1, minutes: kind.EndsWith("days", StringComparison.Ordinal) ? 1440 : 60);
        var (a, b) = (export.Load(), export.Load());
        return kind switch
        {
            "unknown column" or "unknown column of days" => export.Table(("Tom's a=b (kWh)", a), ("@Qxz", b)),
            "unknown rising column" => export.Table(("a (kWh)", a), ("Qxz", export.Each(row => row + a[row] / 100))),
            "equal columns" => export.Table(("Alfa (kWh)", a), ("Beta (kWh)", a)),
            "subtotal" => export.Table(("a", a), ("b", b), ("c", export.Each(row => a[row] + b[row])), ("d", export.Load())),
            "net" => export.Table(("Consumption", a), ("Net consumption", b)),
            "same title" => export.Table(("Usage", a), ("Usage", b)),
            "same title with units" => TestTables.Every(30, "time,Usage,Units,Usage,Units", "5,kwh,3,kwh -,-,2,kwh 4,kwh,1,kwh -,-,3,kwh"),
            "same node in rows" => "time,name,kWh\n" + string.Concat(
                a.Select((kwh, row) => $"{export.StampOf(row)},a b,{kwh}\n{export.StampOf(row)},a_b,{b[row]}\n")),
            "no electricity" => export.Table(("Gas", a)),
            "power" => TestTables.Every(30, "time,Power", "4 2"),
            "register" => TestTables.Every(30, "time,a", string.Join(' ', Enumerable.Range(1, 14))),
            "register of months" => "month,a\n" + string.Concat(
                Enumerable.Range(1, 12).Select(month => $"2025-{month},{900 + month * month}\n")),
            "logs side by side" => "Time,a,Time,b\n2026-01-05 06:00,1,2026-01-05 09:00,3\n2026-01-05 07:00,2,2026-01-05 10:00,4",
            "dates" => "time,a\n03/02/2026 14:00,1\n03/02/2026 15:00,1",
            "decimals" => "time\ta\n2026-01-13 14:00\t1,234\n2026-01-13 15:00\t987",
            _ => TestTables.Every(60, "time,a", "2 1") + TestTables.Every(60, "", "4 3"),
        };
    }
}
