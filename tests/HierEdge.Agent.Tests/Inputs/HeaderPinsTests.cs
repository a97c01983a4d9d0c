using HierEdge.Agent.Hosting;
using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Tests.Inputs;

public sealed class HeaderPinsTests
{
    [Theory]
    [InlineData("gpio = { line = 2 }", "expander = { pin = 0 }", "GPIO 2", "I2C bus 1")]
    [InlineData("expander = { pin = 0 }", "gpio = { line = 3, chip = 'pinctrl-rp1' }", "GPIO 3", "I2C bus 1")]
    [InlineData("gpio = { line = 1 }", "expander = { bus = 0, pin = 0 }", "GPIO 1", "I2C bus 0")]
    [InlineData("expander = { pin = 0 }", "expander = { pin = 1 }\n[led]\ngpio = { line = 2 }", "GPIO 2", "I2C bus 1")]
    public void A_line_of_an_expanders_bus_is_refused_with_both_uses(string first, string second, string line, string bus)
    {
        var message = Assert.Throws<InputException>(() => Load(first, second)).Message;

        Assert.All([line, bus, "a meter or the LED", "on line 5 of this file"], phrase => Assert.Contains(phrase, message));
    }

    [Theory]
    [InlineData("gpio = { line = 2 }", "gpio = { line = 3 }")]
    [InlineData("gpio = { line = 2 }", "expander = { bus = 3, pin = 0 }")]
    [InlineData("gpio = { line = 2, chip = 'another-board' }", "expander = { pin = 0 }")]
    [InlineData("expander = { pin = 0 }", "expander = { address = 0x21, pin = 0 }")]
    public void Lines_and_buses_that_share_no_wire_are_accepted(string first, string second) => Assert.Equal(2, Load(first, second));

    [Theory]
    [InlineData("pinctrl-bcm2711", 14, "serial0", true)]
    [InlineData("pinctrl-bcm2835", 15, "serial0", true)]
    [InlineData("pinctrl-rp1", 15, "ttyAMA0", true)]
    [InlineData("pinctrl-rp1", 15, "serial0", false)]
    [InlineData("pinctrl-bcm2711", 14, "serial1", false)]
    [InlineData("pinctrl-bcm2711", 16, "serial0", false)]
    [InlineData("another-board", 14, "serial0", false)]
    public void A_line_of_the_serial_port_clashes_only_while_that_port_is_on(string label, int line, string device, bool clashes)
    {
        using var devices = new TemporaryFolder();
        var port = devices.Write(device, "");

        var clash = new GpioChip(devices.PathOf("gpiochip0"), label, Lines: 54).SerialPortClash(line);

        Assert.Equal(clashes, clash?.Contains($"GPIO {line} is a pin of the serial port {port}") ?? false);
    }

    private static int Load(string first, string second) => SiteFile.Parse($$"""
        site = { id = "test", timezone = "UTC" }
        [[meter]]
        node = "a"
        pulses_per_kwh = 1000
        {{first}}
        [[meter]]
        node = "b"
        pulses_per_kwh = 1000
        {{second}}
        """, "site.toml").Meters.Count;
}
