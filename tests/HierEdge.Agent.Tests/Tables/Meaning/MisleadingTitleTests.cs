using System.Text;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Agent.Tests.Commands;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tests.Tables.Meaning;

public class MisleadingTitleTests
{
    private readonly SimulatedExport export = new(seed: 2);

    [Theory]
    [InlineData("Energy centre,Dentist,Notary", 3)]
    [InlineData("Dentist,Low temp freezer,Cost centre 7,Day nursery,Year 2 block,Status Bar,Power House", 7)]
    [InlineData("Dentist,Temp kitchen,Cost kitchen,Status pump", 1)]
    [InlineData("Consumption (kWh),Hot water pump 2", 2)]
    [InlineData("Pobór (kWh),Energia bierna (kWh),Metano (kWh),Plyn (kWh),Kaukolämpö (kWh)", 1)]
    [InlineData("AI,RI,RE", 1)]
    public void Names_of_meters_are_told_from_other_measures(string titles, int meters) =>
        Assert.Equal(meters, TestTables.Read(Loads(titles)).Columns.Count);

    [Theory]
    [InlineData("", "Consumption (kWh),Pump speed", "'Pump speed' (it has no unit")]
    [InlineData("", "Actual (kWh),Previous year (kWh)", "an earlier period")]
    [InlineData("", "Usage (kWh),Agreed capacity (kW)", "a limit")]
    [InlineData("Boiler 2 / Flow Temp\n", "Value", "above the table")]
    [InlineData("Natural gas usage report\n", "Usage (kWh)", "above the table")]
    public void A_column_that_may_not_be_use_is_asked_about(string heading, string titles, string reason) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => TestTables.Read(heading + Loads(titles))).Message);

    [Fact]
    public void Gas_in_the_name_of_a_supplier_is_no_medium() =>
        Assert.Single(TestTables.Read($"Northern Gas consumption report\n{Loads("Usage (kWh)")}").Columns);

    [Fact]
    public void A_register_before_its_multiplier_is_not_added_to_use()
    {
        var kwh = export.Load(200);
        var table = TestTables.Read(export.Table(("Register (kWh)", export.Register(export.Each(row => kwh[row] / 50))), ("kWh", kwh)));
        Assert.Single(table.Columns);
        Assert.Equal(kwh, table[0].ToArray());
    }

    [Fact]
    public void The_amount_of_a_bill_is_not_added_to_its_units()
    {
        var days = new SimulatedExport(seed: 2, minutes: 1440, rows: 20);
        var kwh = days.Load(100);
        Assert.Equal(["Units"], ReadDays(days.Table(("Amount", days.Each(row => 0.25 * kwh[row])), ("Units", kwh))).Columns);
    }

    [Fact]
    public void A_few_large_values_that_only_rise_are_asked_about()
    {
        var days = new SimulatedExport(seed: 2, minutes: 1440, rows: 9);
        var text = days.Table(("Usage (kWh)", days.Register(days.Load(900))));
        Assert.Contains("--values register", Assert.Throws<InputException>(() => ReadDays(text)).Message);
    }

    [Theory]
    [InlineData("Import (kWh)", "Export (kWh)", 0, false)]
    [InlineData("AE_kWh", "AS_kWh", 0, false)]
    [InlineData("1-1:1.29.0", "1-1:2.29.0", 0, false)]
    [InlineData("Office", "Return fan", 0, true)]
    [InlineData("Office", "Export warehouse", 1, true)]
    public async Task Export_is_converted_but_is_not_added_to_a_forecast(string first, string second, double nightKwh, bool isLoad)
    {
        var (used, other) = (export.Load(), export.Load());
        var text = export.Table((first, used), (second, export.Each(row => row % 24 is > 0 and < 20 ? nightKwh : other[row])));
        Assert.Equal(2, TestTables.Read(text).Columns.Count);
        var run = await Cli.PipeAsync(text, "forecast", "-", "--model", "seasonal-naive", "--horizon", "1", "--format", "csv");
        Assert.Equal(isLoad ? 2 : 1, run.AssertSucceeded().Lines.Skip(1).Count(line => !line.Contains(",total,")));
    }

    private static CalendarTable ReadDays(string text)
    {
        using var stream = new MemoryStream(Encoding.UTF8.GetBytes(text));
        return TableReader.ReadAnyStep("-", new TableOptions(), _ => { }, stream).Calendar!;
    }

    private string Loads(string titles) => export.Table([.. titles.Split(',').Select(title => (title, export.Load()))]);
}
