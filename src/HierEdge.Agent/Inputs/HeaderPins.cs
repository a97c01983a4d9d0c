using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Inputs;

/// <summary>
/// The lines of a Raspberry Pi's header that a bus also uses. The kernel would give such a line to a meter, and so cut the bus off.
/// </summary>
internal static class HeaderPins
{
    /// <summary>The header's label on the Raspberry Pi 5, on the Pi 4, and on every earlier one.</summary>
    public static IReadOnlyList<string> Labels { get; } = ["pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835"];

    public static void ClaimLine(Section table, string? chip, int line)
    {
        if (chip is null || Labels.Contains(chip))
            Reserve(table, "line", line, "a meter or the LED");
    }

    public static void ClaimI2cBus(Section table, int bus)
    {
        int[] lines = bus switch { 0 => [0, 1], 1 => [2, 3], _ => [] };
        foreach (var line in lines)
            Reserve(table, "bus", line, $"I2C bus {bus}");
    }

    /// <summary>The device of the serial port that has a line, while that port is switched on. Null for any other line.</summary>
    public static string? SerialPortOn(string chip, int line) =>
        line is not (14 or 15) || !Labels.Contains(chip) ? null
        : chip == Labels[0] ? "ttyAMA0" // On a Pi 5, serial0 is a connector of its own.
        : "serial0";

    private static void Reserve(Section table, string key, int line, string use) =>
        table.ClaimFor(use, key, $"GPIO {line} of a Raspberry Pi", "Use another GPIO line. On another board, name the line's chip.");
}
