using HierEdge.Agent.Configuration;
using Iot.Device.OneWire;

namespace HierEdge.Agent.Inputs.OneWire;

/// <summary>A DS18B20 or one of its kin, read through the kernel's w1_therm driver.</summary>
internal sealed class Thermometer(OneWireTemperature input, string folder = "/sys/bus/w1/devices")
{
    private const double PowerOnCelsius = 85;

    // The sensor's own lower limit, and more than outdoor air reaches even in a sunlit housing.
    private const double LowestCelsius = -55;
    private const double HighestCelsius = 80;

    private const string CheckWiring = "Check the cable, and the 4.7 kΩ resistor from the data wire to 3.3 V.";

    // The family codes of the DS18S20, DS1822, DS18B20, DS1825 and DS28EA00.
    private static readonly string[] Families = ["10-", "22-", "28-", "3b-", "42-"];

    /// <summary>Takes one reading, which blocks for most of a second, or says why it cannot and gives the remedy.</summary>
    public (double? Celsius, string? Problem) Probe()
    {
        try
        {
            return (ReadCelsius(FindId()), null);
        }
        catch (IOException error)
        {
            return (null, error.Message);
        }
    }

    /// <summary>The sensor's folder. It is looked for anew each time, so that a replacement is taken up.</summary>
    /// <exception cref="IOException">The message gives the cause and the remedy.</exception>
    public string FindId()
    {
        var found = ListIds();
        var choices = string.Join(", ", found.Select(id => $"\"{id}\""));
        if (found is [])
            throw new IOException($"there is no thermometer in {folder}. {CheckWiring}");
        if (input.DeviceId is not { } wanted)
            return found is [var only] ? only : throw new IOException($"there are several thermometers. Set id to one of {choices}.");
        return Array.Find(found, id => id.Equals(wanted, StringComparison.OrdinalIgnoreCase))
            ?? throw new IOException($"there is no thermometer \"{wanted}\". Check its cable, or set id to one of {choices}.");
    }

    private string[] ListIds()
    {
        try
        {
            var names = new DirectoryInfo(folder).GetDirectories().Select(device => device.Name);
            return [.. names.Where(name => Families.Any(family => name.StartsWith(family, StringComparison.Ordinal))).Order()];
        }
        catch (DirectoryNotFoundException)
        {
            throw new IOException($"there is no 1-Wire bus ({folder}). "
                + "On a Raspberry Pi, add dtoverlay=w1-gpio to /boot/firmware/config.txt and reboot.");
        }
        catch (UnauthorizedAccessException)
        {
            throw new IOException($"no permission to list {folder}. Let this user read it.");
        }
    }

    private double ReadCelsius(string id)
    {
        double celsius;
        bool isAllZeros;
        try
        {
            // The binding joins its own root, the bus and the id into a path, so an absolute bus stands for the first two.
            celsius = new OneWireThermometerDevice(folder, id).ReadTemperature().DegreesCelsius;

            // A data wire that is stuck low reads as nine zero bytes, whose CRC is right. The binding hides the bytes.
            isAllZeros = celsius == 0
                && File.ReadAllText(Path.Combine(folder, id, "w1_slave")).StartsWith("00 00 00 00 00 00 00 00", StringComparison.Ordinal);
        }
        catch (InvalidOperationException)
        {
            throw new IOException($"thermometer {id} sent a garbled reading (bad CRC). {CheckWiring}");
        }
        catch (FileNotFoundException)
        {
            throw new IOException($"thermometer {id} has no driver. Load it: sudo modprobe w1_therm");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"cannot read thermometer {id} ({error.Message.TrimEnd('.')}). {CheckWiring}", error);
        }

        const string checkSupply = "Give it 3.3 V on a wire of its own, and check the cable.";
        return celsius switch
        {
            _ when isAllZeros => throw new IOException($"thermometer {id} sends only zeros. {CheckWiring}"),
            PowerOnCelsius => throw new IOException($"thermometer {id} gives 85 °C, its value after losing power. {checkSupply}"),
            < LowestCelsius or > HighestCelsius => throw new IOException(
                $"thermometer {id} gives a temperature outside {LowestCelsius} to {HighestCelsius} °C. {checkSupply}"),
            _ => celsius,
        };
    }
}
