using HierEdge.Agent.Inputs.Gpio;

namespace HierEdge.Agent.Tests.Inputs.Gpio;

public sealed class GpioChipsTests
{
    [Theory]
    [InlineData(null, 2, "gpio-brcmstb@107d508500", "gpio-brcmstb@107d517c00", "pinctrl-rp1")]
    [InlineData(null, 0, "pinctrl-rp1", "gpio-brcmstb@107d508500")]
    [InlineData(null, 0, "pinctrl-bcm2711", "raspberrypi-exp-gpio")]
    [InlineData(null, 1, "brcmvirt-gpio", "pinctrl-bcm2835")]
    [InlineData(null, 0, "anything")]
    [InlineData("ftdi-cbus", 1, "pinctrl-bcm2711", "ftdi-cbus")]
    public void A_chip_is_found_whatever_its_number(string? label, int expected, params string[] labels) =>
        Assert.Equal($"/dev/gpiochip{expected}", Chips(labels).Find(label).Path);

    [Theory]
    [InlineData("rp1", "no GPIO chip has the label \"rp1\". Set chip to one of \"pinctrl-rp1\".", "pinctrl-rp1")]
    [InlineData(null, "cannot tell which GPIO chip is the board's header. Set chip to one of \"a\", \"b\".", "a", "b")]
    [InlineData(null, "there is no GPIO chip")]
    public void A_chip_that_is_not_there_is_refused_with_the_choices(string? label, string expected, params string[] labels) =>
        Assert.StartsWith(expected, Assert.Throws<IOException>(() => Chips(labels).Find(label)).Message);

    [Fact]
    public void A_chip_that_cannot_be_opened_might_be_the_header_so_no_other_is_taken_for_it()
    {
        var chips = Chips("ftdi-cbus") with { Problems = ["no permission to open /dev/gpiochip1"] };

        Assert.Equal("no permission to open /dev/gpiochip1", Assert.Throws<IOException>(() => chips.Find(null)).Message);
        Assert.Equal("ftdi-cbus", chips.Find("ftdi-cbus").Label);
    }

    [Fact]
    public void Scanning_skips_links_and_names_a_file_that_is_no_chip()
    {
        using var folder = new TemporaryFolder();
        File.CreateSymbolicLink(folder.PathOf("gpiochip4"), folder.Write("gpiochip0", ""));

        var chips = GpioChips.Scan(folder.Root);

        Assert.Empty(chips.Found);
        Assert.StartsWith($"cannot read the label of {folder.PathOf("gpiochip0")}", Assert.Single(chips.Problems));
    }

    private static GpioChips Chips(params string[] labels) =>
        new([.. labels.Select((label, number) => new GpioChip($"/dev/gpiochip{number}", label, 54))], []);
}
