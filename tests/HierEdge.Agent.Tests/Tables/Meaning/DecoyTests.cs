using System.Text;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tests.Tables.Meaning;

/// <summary>Columns and rows that are no meters are added to clean tables. The result must be the same or a refusal.</summary>
public class DecoyTests
{
    private static readonly string[][] StatedTitles =
    [
        ["Consumption (kWh)"], ["Verbruik"], ["Value"], ["Fogyasztás [kWh]"], ["HVAC (kWh)", "Lights (kWh)"], ["Keleti kWh", "Nyugati kWh"],
    ];

    private static readonly string[][] PlainTitles = [["hvac", "lights"], ["alfa", "beta", "gamma"]];

    /// <summary>Titles that mean nothing in any language that the reader knows.</summary>
    private static readonly string[] UnknownTitles = ["Jelző", "Qxz", "Sarake B", "INV / VER", "値段"];

    /// <summary>The kinds that their numbers give away, even among columns with no units.</summary>
    private static readonly string[] KindsByValue =
        ["excel time", "unix time", "digit time", "row", "record", "flag", "power factor", "voltage", "frequency"];

    private static readonly string[] OtherKinds =
    [
        "hour", "tariff", "multiplier", "temperature", "money", "noise", "gas", "reactive", "copy", "watt hours", "power",
        "register", "net",
    ];

    [Theory]
    [InlineData(15)]
    [InlineData(60)]
    [InlineData(1440)]
    public void A_decoy_column_changes_no_number(int minutes)
    {
        var cases = StatedTitles.SelectMany(titles => KindsByValue.Concat(OtherKinds).Select(kind => (titles, kind)))
            .Concat(PlainTitles.SelectMany(titles => KindsByValue.Select(kind => (titles, kind)))).ToList();

        // A table of days keeps its only unit, so its meter may rightly come out in Wh.
        cases.RemoveAll(each => minutes == 1440 && each.kind == "watt hours" && !each.titles[0].Contains("kWh"));
        var refusals = 0;
        foreach (var (seed, (titles, kind)) in cases.Index())
        {
            var export = new SimulatedExport(seed, minutes);
            List<(string Title, double[] Values)> columns = [.. titles.Select(title => (title, export.Load(export.Random.Next(3, 300))))];
            var clean = Read(export.Table(columns));
            columns.Insert(export.Random.Next(columns.Count + 1), Decoy(kind, columns[0], export, minutes));
            refusals += IsSameOrRefused(clean, export.Table(columns), $"seed {seed}, {kind} beside {titles[0]}") ? 0 : 1;
        }

        // A reader that refused everything would pass the check above.
        Assert.InRange(refusals, 0, cases.Count / 4);
    }

    [Theory]
    [InlineData("Type", "Electricity", "Gas")]
    [InlineData("Commodity", "Electric", "Natural gas usage")]
    [InlineData("Sparte", "Strom", "Fernwärme")]
    [InlineData("Soort", "Elektriciteit", "Koude")]
    [InlineData("Qxz", "Active energy", "Reactive energy")]
    [InlineData("Laji", "Sähkö", "Vesi")]
    public void Decoy_rows_change_no_number(string title, string electricity, string other)
    {
        for (var seed = 0; seed < 12; seed++)
        {
            var export = new SimulatedExport(seed, rows: seed < 10 ? 48 : 1200);
            var (kwh, decoy) = (export.Load(), export.Load(2));
            var header = $"time,EAN,Usage,{title}\n";
            var rows = kwh.Select((value, row) => $"{export.StampOf(row)},870000000000000001,{value},{electricity}\n").ToList();

            // Rows of another meter may take any name, but only a known medium can part the rows of one meter.
            var id = seed % 2 == 0 || other == "Koude" ? 2 : 1;
            var others = decoy.Take(seed % 3 == 0 ? 30 : decoy.Length)
                .Select((value, row) => $"{export.StampOf(row)},87000000000000000{id},{value},{other}\n");
            var mixed = seed % 4 == 0 ? rows.Concat(others).Order(StringComparer.Ordinal) : rows.Concat(others);
            Assert.True(IsSameOrRefused(Read(header + string.Concat(rows)), header + string.Concat(mixed), $"seed {seed}"));
        }
    }

    private static (string, double[]) Decoy(string kind, (string Title, double[] Kwh) meter, SimulatedExport export, int minutes)
    {
        var random = export.Random;
        var unknown = UnknownTitles[random.Next(UnknownTitles.Length)];
        var name = meter.Title.Split(' ')[0];
        return kind switch
        {
            "excel time" => (unknown, export.Each(row => Math.Round(export.TimeOf(row).ToOADate(), 5))),
            "unix time" => (unknown, export.Each(row => (export.TimeOf(row) - DateTime.UnixEpoch).TotalSeconds - 3600)),
            "digit time" => (unknown, export.Each(row => long.Parse($"{export.TimeOf(row):yyyyMMddHHmm}", provider: null))),
            "row" => (unknown, export.Each(row => row + 1)),
            "record" => (unknown, export.Each(row => 881_000 + row)),
            "hour" => (unknown, export.Each(row => export.TimeOf(row).Hour)),
            "flag" => (unknown, export.Each(row => row < 40 ? 1 : 0)),
            "tariff" => (unknown, export.Each(row => 1 + row / 7 % 2)),
            "multiplier" => (unknown, export.Each(_ => 40)),
            "power factor" => (unknown, export.Each(_ => random.Next(82, 100) / 100.0)),
            "voltage" => (unknown, export.Each(_ => random.Next(2260, 2360) / 10.0)),
            "frequency" => (unknown, export.Each(_ => random.Next(4990, 5010) / 100.0)),
            "temperature" => (unknown, export.Each(row => Math.Round(random.Next(2) + 12 + 6 * Math.Sin(row / 9.0), 1))),
            "money" => (unknown, export.Each(row => Math.Round(0.31 * meter.Kwh[row], 2))),
            "noise" => (unknown, export.Load()),
            "gas" => ("Gas (kWh)", export.Load()),
            "reactive" => ("Q (kvarh)", export.Load()),
            "copy" => (meter.Title, meter.Kwh),
            "watt hours" => ($"{name} (Wh)", export.Each(row => 1000 * meter.Kwh[row])),
            "power" => ($"{name} (kW)", export.Each(row => meter.Kwh[row] * 60 / minutes)),
            "register" => ("Meter reading", export.Register(meter.Kwh)),
            _ => ($"{name} net (kWh)", export.Each(row => meter.Kwh[row] - random.Next(3))),
        };
    }

    /// <summary>Returns false for a refusal.</summary>
    private static bool IsSameOrRefused(string[] clean, string text, string which)
    {
        try
        {
            var read = Read(text);
            Assert.True(clean.SequenceEqual(read), $"{which}: {text[..150]} gives {read.Length} meters, not {clean.Length}");
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <summary>Each meter's numbers, without its name.</summary>
    private static string[] Read(string text)
    {
        using var stream = new MemoryStream(Encoding.UTF8.GetBytes(text));
        var (hours, days) = TableReader.ReadAnyStep("-", new TableOptions(), _ => { }, stream);
        return [.. Enumerable.Range(0, hours?.Columns.Count ?? days!.Columns.Count)
            .Select(column => string.Join(' ', (hours is null ? days![column] : hours[column]).ToArray().Select(kwh => Math.Round(kwh, 6))))
            .Order(StringComparer.Ordinal)];
    }
}
