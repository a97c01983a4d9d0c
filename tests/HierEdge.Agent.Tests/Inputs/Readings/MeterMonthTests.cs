namespace HierEdge.Agent.Tests.Inputs.Readings;

/// <summary>A few of the months that the benchmark "meters" plays.</summary>
public sealed class MeterMonthTests
{
    [Fact]
    public void A_clean_meter_is_exact()
    {
        foreach (var month in Enumerable.Range(0, 12).Select(seed => new MeterMonth(seed, faultsPerDay: 0).Play()))
            Assert.Equal((month.Meter.ToString(), true), (month.Meter.ToString(), month.IsExact));
    }

    [Fact]
    public void Mixed_faults_invent_no_energy_and_every_shortfall_has_a_reason()
    {
        var months = Enumerable.Range(0, 40).Select(seed => new MeterMonth(seed, faultsPerDay: 1).Play()).ToList();

        Assert.All(months, month => Assert.InRange(month.MaxExcessKwh / month.TrueKwh, 0, 0.001));
        Assert.All(months, month => Assert.Equal(0, month.UnexplainedDays));
        Assert.InRange(months.Average(month => month.CountedKwh / month.TrueKwh), 0.97, 1);
        Assert.Equal(Enum.GetValues<MeterFault>(), months.SelectMany(month => month.Faults).Distinct().Order());
        Assert.Contains(months, month => month.Meter.Wraps > 0);
    }
}
