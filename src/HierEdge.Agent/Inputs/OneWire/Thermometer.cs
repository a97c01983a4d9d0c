using System.Globalization;

namespace HierEdge.Agent.Inputs.OneWire;

/// <summary>A DS18B20 or a similar thermometer, read through the kernel's w1_therm driver.</summary>
internal sealed class Thermometer(OneWireTemperature input, string folder)
{
    private const double PowerOnCelsius = 85;

    // The lower limit is the sensor's own. The upper limit is above any outdoor air, even in a sunlit housing.
    private const double MinCelsius = -55;
    private const double MaxCelsius = 80;

    private const string CheckWiring = "Check the cable, and the 4.7 kΩ resistor from the data wire to 3.3 V.";
    private const string CheckSupply = "Give it 3.3 V on a wire of its own, and check the cable.";

    // The family codes of the DS18S20, DS1822, DS18B20, DS1825 and DS28EA00.
    private static readonly string[] Families = ["10-", "22-", "28-", "3b-", "42-"];

    /// <summary>Takes one reading, which blocks for most of a second, or says why it cannot and gives the remedy.</summary>
    public TemperatureReading Probe()
    {
        try
        {
            return new(ReadCelsius(FindId()), null);
        }
        catch (IOException error)
        {
            return new(null, error.Message);
        }
    }

    /// <summary>Finds the name of the sensor's folder. It looks each time, so that a replaced sensor is found.</summary>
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

    /// <summary>The driver's file has two lines: the sensor's bytes with "YES" if their CRC is right, and "t=" with millidegrees.</summary>
    private double ReadCelsius(string id)
    {
        var text = ReadDriverFile(id);
        if (!text.Contains("YES", StringComparison.Ordinal) || text.Split("t=") is not [_, var value]
            || !int.TryParse(value, CultureInfo.InvariantCulture, out var millidegrees))
        {
            throw new IOException($"thermometer {id} sent a garbled reading (bad CRC). {CheckWiring}");
        }

        // A data wire that is stuck low reads as zero bytes, and their CRC is right.
        if (text.StartsWith("00 00 00 00 00 00 00 00", StringComparison.Ordinal))
            throw new IOException($"thermometer {id} sends only zeros. {CheckWiring}");

        return (millidegrees / 1000.0) switch
        {
            PowerOnCelsius => throw new IOException($"thermometer {id} gives 85 °C, its value after losing power. {CheckSupply}"),
            < MinCelsius or > MaxCelsius => throw new IOException(
                $"thermometer {id} gives a temperature outside {MinCelsius} to {MaxCelsius} °C. {CheckSupply}"),
            var celsius => celsius,
        };
    }

    private string ReadDriverFile(string id)
    {
        try
        {
            return File.ReadAllText(Path.Combine(folder, id, "w1_slave"));
        }
        catch (FileNotFoundException)
        {
            throw new IOException($"thermometer {id} has no driver. Load it: sudo modprobe w1_therm");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"cannot read thermometer {id} ({error.Message.TrimEnd('.')}). {CheckWiring}", error);
        }
    }
}
