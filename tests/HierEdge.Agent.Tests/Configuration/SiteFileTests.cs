using System.Net;
using System.Text;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Inputs.Expander;
using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Agent.Inputs.Mqtt;
using HierEdge.Agent.Inputs.Readings;
using HierEdge.Agent.Outputs.Led;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Tests.Configuration;

public sealed class SiteFileTests
{
    /// <summary>Seven lines, of which the first three are the header.</summary>
    internal const string Smallest = """
        [site]
        id = "athens-1"
        timezone = "Europe/Athens"
        [[meter]]
        node = "floor1/hvac"
        pulses_per_kwh = 1000
        gpio = { line = 17 }

        """;

    [Fact]
    public void The_example_of_the_manual_is_read_as_written()
    {
        var site = Parse(new ManualPage("docs/reference/site-file.md").Examples("toml").First());

        Assert.Equal(("athens-1", "Europe/Athens", "GR"), (site.Id, site.TimeZone.Id, site.Holidays.Regions.Single().Code));
        Assert.Equal(("/var/lib/hieredge", TimeSpan.FromSeconds(60)), (site.StorageDirectory, site.CommitInterval));
        Assert.Equal(new MqttSettings { IsEmbedded = false, Host = "127.0.0.1", Port = 1883 }, site.Mqtt);
        Assert.Equal(new IPEndPoint(IPAddress.Loopback, 8480), site.Http?.Listen);
        Assert.Equal(
            [
                new Meter("floor1/hvac", new GpioInput("pinctrl-bcm2711", 17)) { PulsesPerKwh = 1000, MaxKw = 40 },
                new Meter("floor1/ups", new MqttInput("meters/ups/kwh", ReadingKind.Register)),
            ],
            site.Meters);
        Assert.Equal(["total", "floor1", "floor1/hvac", "floor1/ups"], site.Hierarchy.Nodes);
    }

    [Fact]
    public void An_id_a_zone_and_one_meter_are_enough()
    {
        var site = Parse(Smallest);

        Assert.Equal(("/var/lib/hieredge", TimeSpan.FromSeconds(60)), (site.StorageDirectory, site.CommitInterval));
        Assert.Equal((true, "mqtt://127.0.0.1:1883"), (site.Mqtt.IsEmbedded, site.Mqtt.Url));
        Assert.Equal(("auto", "auto", 168), (site.Forecast.Model, site.Forecast.Reconciliation, site.Forecast.HorizonHours));
        Assert.Null(site.Forecast.CleanOutliers);
        Assert.Equal("Europe/Athens", site.Forecast.TimeZone.Id);
        Assert.False(site.ClockDeclaredTrusted);
        Assert.Null(site.Settings<StatusLed>());
        Assert.Equal(new HttpSettings(new IPEndPoint(IPAddress.Loopback, 8480)), site.Http);
        var gpio = Assert.IsType<GpioInput>(Assert.Single(site.Meters).Input);
        Assert.Equal((null, 17, true, Bias.PullUp), (gpio.Chip, gpio.Line, gpio.ActiveLow, gpio.Bias));
        Assert.Equal(TimeSpan.FromMilliseconds(10), gpio.Filter);
    }

    [Fact]
    public void Settings_replace_the_defaults_and_relative_paths_start_at_the_file()
    {
        var site = Parse(Smallest + """
            [storage]
            directory = "../data"
            commit_seconds = 5
            [forecast]
            model = "ses-d"
            reconcile = "ols"
            outliers = "off"
            horizon = 48
            [mqtt]
            url = "mqtts://broker.example"
            username = "gateway"
            password_file = "broker.password"
            ca_file = "/etc/ssl/ca.pem"
            [led]
            gpio = { line = 26, active = "low" }
            [temperature]
            mqtt = { topic = "roof/air", unit = "F" }
            """);

        Assert.Equal(("/srv/data", TimeSpan.FromSeconds(5)), (site.StorageDirectory, site.CommitInterval));
        Assert.Equal(("ses-d", "ols", 48), (site.Forecast.Model, site.Forecast.Reconciliation, site.Forecast.HorizonHours));
        Assert.False(site.Forecast.CleanOutliers);
        Assert.Equal(("mqtts://broker.example:8883", "gateway"), (site.Mqtt.Url, site.Mqtt.Username));
        Assert.Equal(("/srv/etc/broker.password", "/etc/ssl/ca.pem"), (site.Mqtt.PasswordFile, site.Mqtt.CaFile));
        Assert.Equal(new StatusLed(null, 26, ActiveLow: true), site.Settings<StatusLed>());
        Assert.Equal(new MqttTemperature("roof/air", null, Fahrenheit: true), site.Temperature);
    }

    [Theory]
    [InlineData("mqtt://broker_1.example:1884/", "broker_1.example", 1884)]
    [InlineData("mqtt://[::1]", "::1", 1883)]
    public void A_url_gives_a_host_and_a_port(string url, string host, int port)
    {
        var mqtt = Parse($"{Smallest}[mqtt]\nurl = '{url}'").Mqtt;

        Assert.Equal((host, port), (mqtt.Host, mqtt.Port));
    }

    [Theory]
    [InlineData("gpio = { line = 4, active = 'high', filter_ms = 2.5 }")]
    [InlineData("gpio.line = 4\ngpio.active = 'high'\ngpio.filter_ms = 2.5")]
    [InlineData("[meter.gpio]\nline = 0x04\n\"active\" = 'high'\nfilter_ms = 2.5")]
    public void An_active_high_input_is_pulled_down_however_its_table_is_written(string gpio) =>
        Assert.Equal(
            new GpioInput(null, 4) { ActiveLow = false, Bias = Bias.PullDown, Filter = TimeSpan.FromMilliseconds(2.5) },
            Parse($"{Smallest}[[meter]]\nnode = 'ups'\npulses_per_kwh = 1_000\n{gpio}").Meters[1].Input);

    [Fact]
    public void Two_meters_may_each_have_their_input_as_a_subtable()
    {
        var site = Parse(Smallest + """
            [[meter]]
            node = "ups"
            [meter.mqtt]
            topic = "panel"
            values = "power"
            unit = "W"
            path = "ups"
            [[meter]]
            node = "lift"
            [meter.mqtt]
            topic = "panel"
            values = "register"
            path = "lift"
            """);

        Assert.Equal(new MqttInput("panel", ReadingKind.Power) { JsonPath = "ups", UnitScale = 0.001 }, site.Meters[1].Input);
        Assert.Equal(new MqttInput("panel", ReadingKind.Register) { JsonPath = "lift" }, site.Meters[2].Input);
    }

    [Fact]
    public void A_signed_mains_meter_gains_a_remainder_and_may_be_forecast_below_zero()
    {
        var site = Parse(Smallest + """
            [[meter]]
            node = "total"
            pulses_per_kwh = 100
            signed = true
            expander = { pin = 0 }
            export_expander = { pin = 1, address = 0x21 }
            """);

        Assert.Equal(new ExpanderInput(Bus: 1, Address: 0x21, Pin: 1), site.Meters[1].ExportInput);
        Assert.Equal(["total"], site.Forecast.SignedNodes);
        Assert.Equal(["total"], site.MetersOf(site.Hierarchy.IndexOf("total")));
        Assert.Equal(["floor1/hvac"], site.MetersOf(site.Hierarchy.IndexOf("floor1")));
        Assert.Empty(site.MetersOf(site.Hierarchy.IndexOf("other")));
    }

    [Fact]
    public void A_file_in_a_code_page_with_old_line_ends_is_read()
    {
        using var folder = new TemporaryFolder();
        var text = "[site]\rid = 'a'\rtimezone\u00A0= 'UTC'\r[[meter]]\rnode = 'küche'\rpulses_per_kwh = 1\rgpio = { line = 17 }\r";
        File.WriteAllBytes(folder.PathOf("site.toml"), Encoding.Latin1.GetBytes(text));
        Assert.Equal("küche", Assert.Single(SiteFile.Load(folder.PathOf("site.toml")).Meters).Node);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    public void A_file_from_Notepad_is_read_with_its_byte_order_mark_and_line_ends(string encoding)
    {
        using var folder = new TemporaryFolder();
        var path = folder.PathOf("site.toml");
        var text = Smallest.Replace("floor1", "όροφος1");

        File.WriteAllText(path, text.ReplaceLineEndings("\r\n"), Encoding.GetEncoding(encoding));
        Assert.Equal("όροφος1/hvac", SiteFile.Load(path).Meters[0].Node);

        File.WriteAllText(path, $"{text}max_kw = 0".ReplaceLineEndings("\r\n"), Encoding.GetEncoding(encoding));
        Assert.StartsWith($"{path}, line 8: meter.max_kw:", Assert.Throws<InputException>(() => SiteFile.Load(path)).Message);
    }

    [Fact]
    public void Greek_in_a_code_page_is_refused_in_a_name_but_not_in_a_comment()
    {
        using var folder = new TemporaryFolder();
        var (path, greek) = (folder.PathOf("site.toml"), CodePagesEncodingProvider.Instance.GetEncoding(1253)!);

        File.WriteAllBytes(path, greek.GetBytes($"# όροφος\n{Smallest}"));
        Assert.Equal("athens-1", SiteFile.Load(path).Id);

        File.WriteAllBytes(path, greek.GetBytes(Smallest.Replace("floor1", "όροφος")));
        Assert.Contains("as UTF-8", Assert.Throws<InputException>(() => SiteFile.Load(path)).Message);
    }

    [Fact]
    public void A_pasted_line_separator_does_not_end_a_comment() =>
        Assert.Equal("athens-1", Parse($"# from the\u2028data sheet\n{Smallest}").Id);

    private static Site Parse(string text) => SiteFile.Parse(text, "/srv/etc/site.toml");
}
