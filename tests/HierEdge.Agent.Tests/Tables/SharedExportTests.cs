using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using HierEdge.Agent.Tables.Cells;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Agent.Tests.Commands;

namespace HierEdge.Agent.Tests.Tables;

/// <summary>Reads the reference exports beside the repository, as they are and as other programs would save them.</summary>
public partial class SharedExportTests
{
    public enum Saved { AsItIs, WithTabs, WithSemicolons, InUtf16, InWindows1252, WithIsoDates, WithMonthNames }

    public static TheoryData<Saved> Ways() => [.. Enum.GetValues<Saved>()];

    [Theory, MemberData(nameof(Ways))]
    public async Task Every_export_gives_its_expected_meters_and_no_others(Saved way)
    {
        var source = Needs.Shared("cases/exports");
        using var folder = new TemporaryFolder();
        List<string> faults = [];
        var files = File.ReadLines(Path.Combine(source, "expected.csv")).Skip(1).Select(line => line.Split(','))
            .GroupBy(row => (Name: row[0], Flags: row[1])).ToList();
        Assert.NotEmpty(files);
        foreach (var file in files)
        {
            var (name, flags) = file.Key;
            File.WriteAllBytes(folder.PathOf(name), Save(Path.Combine(source, name), way));
            var isDaily = name.StartsWith("daily_", StringComparison.Ordinal);
            string[] verb = isDaily ? ["forecast", "--model", "seasonal-naive", "--horizon", "7", "--format", "csv"] : ["convert"];
            var run = await Cli.RunAsync([.. verb, folder.PathOf(name), .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);
            var fault = Record.Exception(() => (isDaily ? (Action<string[][], string[][]>)CheckDays : CheckHours)(
                [.. run.AssertSucceeded().Lines.Select(line => line.Split(','))], [.. file]));
            if (fault is not null)
                faults.Add($"{name}: {fault.Message}");
        }
        Assert.True(faults.Count == 0, string.Join('\n', faults));
    }

    private static void CheckHours(string[][] table, string[][] meters)
    {
        var withEnergy = Enumerable.Range(1, table[0].Length - 1).Count(column => table.Skip(1).Any(row => row[column] is not ("" or "0")));
        Assert.Equal(meters.Length, withEnergy);
        foreach (var meter in meters)
        {
            var column = Array.FindIndex(table[0], 1, node => node.Contains(meter[2], StringComparison.OrdinalIgnoreCase));
            Assert.True(column > 0, $"no node is named like {meter[2]}");
            var hours = table.Skip(1).Where(row => row[column].Length > 0).ToList();
            Assert.Equal(Number(meter[3]), hours.Sum(row => Number(row[column])), tolerance: 0.01);
            Assert.Equal(DateTimeOffset.Parse(meter[4], null), DateTimeOffset.Parse(hours[0][0], null));
            Assert.Equal(Number(meter[5]), hours.Count);
        }
    }

    private static void CheckDays(string[][] forecast, string[][] meters)
    {
        var days = forecast.Skip(1).Where(row => row[1] == forecast[1][1]).ToList();
        Assert.Equal(Number(meters[0][5]), 24 * days.Count);
        Assert.Equal(Number(meters[0][3]), days.Sum(row => Number(row[2])), tolerance: 0.01);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static byte[] Save(string path, Saved way)
    {
        if (way == Saved.AsItIs || path.EndsWith(".xlsx", StringComparison.Ordinal))
            return File.ReadAllBytes(path);
        var text = File.ReadAllText(path);
        var isTable = path.EndsWith(".csv", StringComparison.Ordinal);
        return way switch
        {
            Saved.InUtf16 => [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text.ReplaceLineEndings("\r\n"))],
            Saved.InWindows1252 => Encoding.Latin1.GetBytes(text),
            Saved.WithTabs when isTable => Encoding.UTF8.GetBytes(WithSeparator(text, '\t')),
            Saved.WithSemicolons when isTable => Encoding.UTF8.GetBytes(WithSeparator(text, ';')),
            Saved.WithIsoDates when isTable => Encoding.UTF8.GetBytes(WithDates(text, "yyyy-MM-dd")),
            Saved.WithMonthNames when isTable => Encoding.UTF8.GetBytes(WithDates(text, "d MMM yyyy")),
            _ => Encoding.UTF8.GetBytes(text),
        };
    }

    private static string WithSeparator(string text, char separator)
    {
        using var report = new TableReport("export", Assert.Fail);
        using var cells = new CellReader(new StringReader(text), text.Contains(';') ? ';' : ',', report);
        var saved = new StringBuilder();
        while (cells.Read())
            saved.AppendLine(CsvText.Row(cells.ToArray(), separator));
        return saved.ToString();
    }

    /// <summary>Respells the dates that fit the one order that all of the file's dates fit.</summary>
    private static string WithDates(string text, string form)
    {
        static DateTime? Parse(Match date, string order) =>
            DateTime.TryParseExact(date.Value, order, CultureInfo.InvariantCulture, DateTimeStyles.None, out var day) ? day : null;
        string[] orders = ["d/M/yyyy", "M/d/yyyy", "d/M/yy", "d-M-yyyy", "yyyy/M/d", "yyyy-M-d", "yyyyMMdd"];
        var dates = Dates().Matches(text);
        return orders.FirstOrDefault(order => dates.All(date => Parse(date, order) is not null)) is { } found
            ? Dates().Replace(text, date => Parse(date, found).GetValueOrDefault().ToString(form, CultureInfo.InvariantCulture))
            : text;
    }

    [GeneratedRegex(@"\b\d{1,4}[/-]\d{1,2}[/-]\d{1,4}\b|(?<=^300,)\d{8}", RegexOptions.Multiline)]
    private static partial Regex Dates();
}
