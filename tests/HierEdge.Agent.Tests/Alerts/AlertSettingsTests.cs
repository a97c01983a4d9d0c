using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Tests.Alerts;

public class AlertSettingsTests
{
    private const string Head = """
        [site]
        id = "a"
        timezone = "UTC"
        [[meter]]
        node = "floor1/east/hvac"
        pulses_per_kwh = 1000
        gpio = { line = 17 }
        limit_kw = 40
        [alerts]

        """;

    [Fact]
    public void Limits_come_from_meters_and_from_the_alerts_table()
    {
        const string Keys = "enabled = false\nsensitivity = \"low\"\nlimit_kw = { total = 90, \"floor1/east\" = 60.5 }";
        var alerts = SiteFile.Parse(Head + Keys, "s").Alerts;
        Assert.Equal(new Dictionary<string, double> { ["total"] = 90, ["floor1/east"] = 60.5, ["floor1/east/hvac"] = 40 }, alerts.LimitsKw);
        Assert.Equal((false, Sensitivity.Low), (alerts.IsEnabled, alerts.Sensitivity));
    }

    [Theory]
    [InlineData("limit_kw = { totl = 9 }", "line 10: alerts.limit_kw.totl: the site has no such node. Did you mean")]
    [InlineData("limit_kw = { total = -1 }", "line 10: alerts.limit_kw.total: the value must be a number")]
    [InlineData("limit_kw = 9", "line 10: alerts.limit_kw: the value must be a table")]
    [InlineData("limit_kw = { \"floor1/east/hvac\" = 9 }", "line 8: meter.limit_kw: 'floor1/east/hvac' also has a limit")]
    [InlineData("sensitivity = \"hi\"", "is not one of low, normal, high")]
    public void A_mistake_is_named(string line, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => SiteFile.Parse(Head + line, "s")).Message);
}
