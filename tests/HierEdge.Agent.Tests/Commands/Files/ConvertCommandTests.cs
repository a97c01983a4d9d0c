using System.Globalization;
using HierEdge.Agent.Tests.Tables;

namespace HierEdge.Agent.Tests.Commands.Files;

public class ConvertCommandTests
{
    [Theory]
    [InlineData("shelly_3em", "Active_energy_A,Returned_energy_A", "2025-01-11T00", 0.1935, "Wh per interval")]
    [InlineData("homewizard_registers", "Import_T1,Import_T2,Export_T1,Export_T2", "2022-09-01T00", 0.973, "register")]
    [InlineData("german_lastgang_weather", "Stromverbrauch", "2022-01-01T00", 1148.75, "to be the ends")]
    [InlineData("berkeley_mave_building", "EnergyConsumption", "2012-01-30T13", 119.75, "line 7: the time 2012-01-29T13:00")]
    [InlineData("enel_day_rows", "meter", "2024-09-01T00", 0.705, "day-first")]
    [InlineData("home_assistant_history", "sensor.electricity_meter_feed_in_tariff_1", "2023-01-01T12", 0.0, "register")]
    public async Task Real_exports_convert_with_no_flags(string name, string nodes, string hour, double kwh, string note)
    {
        var cli = (await Cli.RunAsync("convert", Needs.Shared($"data/exports/{name}.csv"))).AssertSucceeded();
        Assert.Equal($"timestamp,{nodes}", cli.Lines[0]);
        var cell = Assert.Single(cli.Lines, line => line.StartsWith(hour, StringComparison.Ordinal)).Split(',')[1];
        Assert.Equal(kwh, double.Parse(cell, CultureInfo.InvariantCulture));
        Assert.Contains(note, cli.Error);
        Assert.Equal(cli.Out, (await Cli.PipeAsync(cli.Out, "convert", "-")).Out);
    }

    [Theory]
    [InlineData("--column T1=mains --column t2=mains", "timestamp,mains 2026-01-05T06:00:00+00:00,10")]
    [InlineData("--column Gas", "timestamp,Gas 2026-01-05T06:00:00+00:00,18")]
    [InlineData("--column 2 --unit W", "timestamp,T1 2026-01-05T06:00:00+00:00,0.0015")]
    [InlineData("--column 2 --values power --timezone Asia/Kolkata", "timestamp,T1 2026-01-05T06:00:00+05:30,1.5")]
    [InlineData("--column 2 --stamps end", "timestamp,T1 2026-01-05T05:00:00+00:00, 2026-01-05T06:00:00+00:00,")]
    public async Task Flags_overrule_the_file(string flags, string lines)
    {
        var cli = await Cli.PipeAsync(TestTables.Every(30, "time,T1,T2,Gas", "2,4,9 1,3,9"), ["convert", "-", .. flags.Split(' ')]);
        Assert.Equal(lines.Split(' '), cli.AssertSucceeded().Lines);
    }

    [Theory]
    [InlineData("--column b", "Choose from 'a'")]
    [InlineData("--column a=b,c", "HEADER=NODE")]
    [InlineData("--values energy --unit kW", "does not fit")]
    [InlineData("--encoding klingon", "does not know the code page 'klingon'")]
    public async Task A_flag_that_cannot_apply_is_refused(string flags, string phrase) =>
        (await Cli.PipeAsync(TestTables.Every(30, "time,a", "2 1"), ["convert", "-", .. flags.Split(' ')])).AssertRefused(phrase);

    [Fact]
    public async Task Forecast_reads_an_export_as_convert_does()
    {
        var export = TestTables.Every(30, "time,a", string.Join(' ', Enumerable.Repeat("3000 1000", 48)));
        var cli = await Cli.PipeAsync(
            export, "forecast", "-", "--unit", "W", "--column", "a=hvac", "--model", "naive", "--horizon", "1", "--format", "csv");
        Assert.StartsWith("2026-01-07T06:00:00+00:00,hvac,2.000000", cli.AssertSucceeded().Lines[^1]);
    }
}
