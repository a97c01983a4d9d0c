using System.Text;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tests.Tables.Meaning;

public class MeterEvidenceTests
{
    private readonly SimulatedExport export = new(seed: 1);
    private readonly List<string> notes = [];

    [Theory]
    [InlineData("")]
    [InlineData(" (kWh)")]
    public void Real_meters_that_resemble_something_else_are_read(string unit)
    {
        var pump = export.Load();
        (string Title, double[] Values)[] columns =
        [
            ("Pump A", pump), ("Pump B", pump), ("Alfa", export.Each(_ => 5)), ("Beta", export.Each(_ => export.Random.Next(3))),
            ("Lift", export.Each(_ => export.Random.Next(2))), ("UPS", export.Each(_ => export.Random.Next(85, 95) / 100.0)),
            ("Spare", export.Each(_ => 0)),
        ];
        var table = Read(columns.Select(column => (column.Title + unit, column.Values)));
        Assert.Equal(columns.Select(column => column.Values), table.Columns.Select((_, column) => table[column].ToArray()));
        Assert.Contains(notes, note => note.Contains("both are counted"));
    }

    [Fact]
    public void A_parent_that_sums_its_children_stays_their_parent()
    {
        var (a, b) = (export.Load(), export.Load());
        var table = Read(("east", export.Each(row => a[row] + b[row])), ("east/a", a), ("east/b", b), ("west", export.Load()));
        Assert.Equal(["east", "east/a", "east/b", "west"], table.Columns);
        Assert.Equal(["Alfa", "total"], Read(("Alfa (kWh)", a), ("Total (kWh)", a)).Columns);
        Assert.DoesNotContain(notes, note => note.Contains("both are counted"));
    }

    [Theory]
    [InlineData("Main", 5, "total")]
    [InlineData("Mains (kWh)", 5, "total")]
    [InlineData("Main meter (kWh)", 5, "total")]
    [InlineData("Building total (kWh)", 5, "total")]
    [InlineData("Főmérő", 0, "total")]
    [InlineData("Building main", 5, "total")]
    [InlineData("Main hall", 5, "Main_hall")]
    [InlineData("Main building (kWh)", 5, "Main_building")]
    [InlineData("General usage (kWh)", 5, "General_usage")]
    public void A_main_meter_is_not_added_to_its_submeters_in_silence(string title, double restKwh, string node)
    {
        var (hvac, lights, rest) = (export.Load(), export.Load(), export.Load(restKwh));
        var table = Read((title, export.Each(row => hvac[row] + lights[row] + rest[row])), ("HVAC", hvac), ("Lights", lights));
        Assert.Equal([node, "HVAC", "Lights"], table.Columns);
        Assert.Contains(notes, note => note.Contains(node == "total" ? "so it is read as node total" : "a forecast adds it to them"));
    }

    [Fact]
    public void A_main_that_is_smaller_than_the_others_or_a_meter_of_the_site_keeps_its_name()
    {
        Assert.Equal(["Main", "HVAC"], Read(("Main", export.Load(2)), ("HVAC", export.Load())).Columns);
        var text = export.Table(("mains", export.Load(90)), ("hvac", export.Load()));
        Assert.Equal(["mains", "hvac"], TestTables.Read(text, options: new() { SiteNodes = ["mains"] }).Columns);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.4)]
    public void A_rounded_total_leaves_no_remainder_but_a_small_load_does(double restKwh)
    {
        var (a, b) = (export.Load(), export.Load());
        var total = export.Each(row => Math.Round(a[row] + b[row] + restKwh));
        Assert.Equal(restKwh > 0 ? total : export.Each(row => a[row] + b[row]), Read(("a", a), ("b", b), ("Total", total))[2].ToArray());
    }

    [Theory]
    [InlineData("Net (kWh)")]
    [InlineData("Egyenleg (kWh)")]
    public void Use_less_export_is_not_added_to_use(string title)
    {
        var (used, sent) = (export.Load(), export.Load(8));
        var table = Read(("Consumption (kWh)", used), ("Generation (kWh)", sent), (title, export.Each(row => used[row] - sent[row])));
        Assert.Equal(["Consumption", "Generation"], table.Columns);
    }

    [Theory]
    [InlineData("Lights", "Lights Hot_water")]
    [InlineData("Electricity", "Electricity")]
    public void Hot_water_is_a_load_among_loads_and_a_medium_among_media(string other, string nodes)
    {
        var rows = export.Load().Select((kwh, row) => $"{export.StampOf(row)},{other},{kwh}\n{export.StampOf(row)},Hot water,1.5\n");
        Assert.Equal(nodes.Split(' '), TestTables.Read($"time,meter,kWh\n{string.Concat(rows)}").Columns);
    }

    [Fact]
    public void Rows_of_gross_generation_get_the_warning_of_an_export()
    {
        var rows = export.Load().Select((kwh, row) => $"{export.StampOf(row)},GC,{kwh}\n{export.StampOf(row)},GG,{row % 7}.5\n");
        TestTables.Read($"time,Consumption Category,kWh\n{string.Concat(rows)}", notes: notes);
        Assert.Contains(notes, note => note.Contains("exported energy"));
    }

    [Theory]
    [InlineData("b", "Wh", "a=2 b=0.002")]
    [InlineData("b", "therms", "a=2")]
    [InlineData("b", "HCF", "a=2")]
    [InlineData("a", "Wh", null)]
    public void A_unit_beside_the_numbers_may_change_far_down(string meter, string unit, string? largest)
    {
        var rows = Enumerable.Range(0, 3030).Select(row =>
            $"{export.StampOf(row)},{(row < 3000 ? "a" : meter)},{1 + row % 2},{(row < 3000 ? "kWh" : unit)},0.3,USD\n");
        HourlyTable Table() => TestTables.Read($"time,meter,Usage,Unit,Cost,Currency\n{string.Concat(rows)}");
        if (largest is null)
        {
            Assert.Contains("'1 Wh'", Assert.Throws<InputException>(Table).Message);
            return;
        }
        var table = Table();
        Assert.Equal(largest.Split(' '), table.Columns.Select((node, column) => $"{node}={table[column].ToArray().Max()}"));
    }

    [Fact]
    public void A_meter_of_a_trend_log_may_start_with_a_bare_zero()
    {
        var rows = Enumerable.Range(0, 4).Select(row =>
            $"{export.StampOf(row)},East,3 kW\n{export.StampOf(row)},West,{(row == 0 ? "0" : "500 W")}\n");
        Assert.Equal([0, 0.5, 0.5, 0.5], TestTables.Read($"Time,Name,Value\n{string.Concat(rows)}")[1].ToArray());
    }

    [Fact]
    public void Each_meter_of_a_trend_log_has_the_unit_of_its_own_cells()
    {
        var rows = Enumerable.Range(0, 5).Select(row => $"2026-01-14 {TimeSpan.FromMinutes(30 * row):hh\\:mm}").Select((time, row) =>
            $"{time};Air;{row},5 °C\n{time};East;{9000 + row * row},125 kWh\n{time};West;{(row == 1 ? "500 W" : "1,500 kW")}\n");
        Assert.Equal("2026-01-14 00:00 East=4,12,_ West=1,1.5,_", TestTables.Read($"Time;Name;Value\n{string.Concat(rows)}").Show());
    }

    [Theory]
    [InlineData("time,a", ", 1 2", "2026-01-14 00:00 a=1,2,")]
    [InlineData("Type,Courbe de charge\nHorodate,a", "3 1 2", "2026-01-13 23:00 a=3,1,2,")]
    [InlineData("time,a", "3 1 2", "2026-01-14 00:00 a=3,1,2,")]
    public void Stamps_from_midnight_to_midnight_are_ends_on_evidence(string header, string firstValues, string start)
    {
        var values = $"{firstValues} {string.Join(' ', Enumerable.Repeat("4 1", 11))}";
        Assert.StartsWith(start, TestTables.Read(TestTables.Every(60, header, values, "2026-01-14 00:00").Replace(",,", ",")).Show());
    }

    [Theory]
    [InlineData("Server room")]
    [InlineData("server room (kwh)")]
    [InlineData("Server_room")]
    public void A_column_is_picked_with_or_without_its_unit(string header) => Assert.Equal(
        ["x"],
        TestTables.Read(TestTables.Every(60, "time,Server room (kWh),b", "1,2"), options: new() { Columns = [(header, "x")] }).Columns);

    [Theory]
    [InlineData("time,a (kWh),b (kWh)", "{0},{1},", "{0},{1},{1}")]
    [InlineData("time,a (kWh),b (kWh)", "{0},{1},Offline", "{0},{1},{1}")]
    [InlineData("time,a,b", "{0},{1} kWh,", "{0},{1} kWh,{1} kW")]
    [InlineData("time,Qxz,kWh", "{0},a,{1}", "{0},a,{1}\n{0},b,{1}")]
    [InlineData("time,Channel,kWh", "{0},1,{1}", "{0},1,{1}\n{0},2,{1}")]
    public void A_channel_may_start_thousands_of_rows_down(string header, string early, string late)
    {
        var rows = Enumerable.Range(0, 3030).Select(row => string.Format(
            provider: null, row < 3000 ? early : late, export.StampOf(row), 1 + row % 2));
        var table = TestTables.Read($"{header}\n{string.Join('\n', rows)}");
        Assert.Equal([4545, 45], table.Columns.Select((_, column) => table[column].ToArray().Where(double.IsFinite).Sum()));
    }

    [Theory]
    [InlineData("date,Stand|2026-01-01,500|2026-01-02,510|2026-01-03,530", "Stand=10,20")]
    [InlineData("month,Reading|2026-01-31,500|2026-02-28,510|2026-03-31,530", "Reading=NaN,10,20")]
    [InlineData("date,Reading|2026-01-01,500|2026-01-02,|2026-01-03,530|2026-01-04,535", "Reading=NaN,NaN,5")]
    [InlineData("date,Reading|2026-01-01,0|2026-01-02,510|2026-01-03,530|2026-01-04,535", "Reading=NaN,20,5")]
    [InlineData("year,a|2020,100|2021,103|2022,107|2023,110|2024,112", "a=100,103,107,110,112")]
    [InlineData("month,Electricity,Gas,Days,Peak kW|2026-01,5,7,31,2|2026-02,6,8,28,3", "Electricity=5,6")]
    [InlineData("month,Usage,Demand|2026-01,5,7|2026-02,6,8", "Usage=5,6")]
    [InlineData("month,Demand,Lights|2026-01,5,7|2026-02,6,8", "Demand=5,6 Lights=7,8")]
    [InlineData("month,Gas (m3),Temperature|2026-01,5,7|2026-02,6,8", "Gas_m3=5,6")]
    [InlineData("month,a (MWh),b (kWh)|2026-01,5,7|2026-02,6,9", "a=5000,6000 b=7,9")]
    public void Days_and_months_are_judged_as_hours_are(string text, string expected)
    {
        using var stream = new MemoryStream(Encoding.UTF8.GetBytes(text.Replace('|', '\n')));
        var table = TableReader.ReadAnyStep("-", new TableOptions(), notes.Add, stream).Calendar!;
        Assert.Equal(
            expected, string.Join(' ', table.Columns.Select((node, column) => $"{node}={string.Join(',', table[column].ToArray())}")));
    }

    private HourlyTable Read(params IEnumerable<(string, double[])> columns) => TestTables.Read(export.Table(columns), notes: notes);
}
