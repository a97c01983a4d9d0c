using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs.Expander;
using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Agent.Inputs.OneWire;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Hosting.Doctor;

/// <summary>Chips, lines and sensors. A running agent's word counts, since it has the lines and runs as its own user.</summary>
internal static class InputChecks
{
    public static IEnumerable<Finding> Run(Site site, SiteStatus status, GpioChips chips)
    {
        foreach (var chip in chips.Found)
            yield return Finding.Ok("chip", $"{chip.Path} is \"{chip.Label}\", with {chip.Lines} lines.");

        HashSet<(string Chip, int Line)> claimed = [];
        foreach (var meter in site.Meters.Where(meter => meter.Input is not RemoteInput))
        {
            var live = status.Running ? Array.Find(status.Meters, each => each.Node == meter.Node) : null;
            var problem = live is not null
                ? live.Problem
                : Probe(meter.Input, chips, claimed) ?? Probe(meter.ExportInput, chips, claimed);
            yield return problem is null
                ? Finding.Ok("input", $"{meter.Node}: {Describe(meter.Input)}.")
                : Finding.Problem("input", $"{meter.Node}: {problem}");
            if (meter is { Input: ExpanderInput { Pin: 7 or 15 } } or { ExportInput: ExpanderInput { Pin: 7 or 15 } })
            {
                yield return Finding.Warning("input", $"{meter.Node}: pins 7 and 15 (GPA7, GPB7) of an MCP23017 are for output only, "
                    + "and a pulse on them can corrupt a reading of the whole chip. Move the meter to another pin.");
            }
        }

        if (site.Led is { } led && !status.Running && Probe(new GpioInput(led.Chip, led.Line), chips, claimed) is { } ledProblem)
            yield return Finding.Warning("led", ledProblem);
        if (CheckTemperature(site, status) is { } temperature)
            yield return temperature;
    }

    private static Finding? CheckTemperature(Site site, SiteStatus status)
    {
        var (celsius, problem) = !status.Running && site.Temperature is OneWireTemperature sensor
            ? new Thermometer(sensor).Probe()
            : (status.TemperatureC, status.TemperatureProblem);
        return problem is not null ? Finding.Warning("temperature", problem)
            : celsius is not null ? Finding.Ok("temperature", $"{celsius:0.0} °C outdoors.")
            : null;
    }

    private static string? Probe(MeterInput? input, GpioChips chips, HashSet<(string, int)> claimed) => input switch
    {
        GpioInput gpio => ProbeLine(gpio, chips, claimed),
        ExpanderInput expander => ExpanderChip.Probe(new LinuxBus(expander.Bus, TimeProvider.System), expander.Address),
        _ => null,
    };

    private static string? ProbeLine(GpioInput input, GpioChips chips, HashSet<(string, int)> claimed)
    {
        try
        {
            var chip = chips.Find(input.Chip);
            var name = $"line {input.Line} of {chip.Label}";

            // The site file cannot see this when one entry names the chip and the other takes the default.
            if (!claimed.Add((chip.Path, input.Line)))
                return $"{name} is used twice in the site file. Give each its own line.";
            return chip.StateOf(input.Line) is { IsInUse: true } state
                ? $"{name} is in use by {(state.Consumer == "" ? "the kernel" : $"\"{state.Consumer}\"")}. "
                    + "Stop that program or overlay, or use another line."
                : null;
        }
        catch (IOException failure)
        {
            return failure.Message;
        }
    }

    private static string Describe(MeterInput input) => input switch
    {
        GpioInput gpio => $"line {gpio.Line} of {gpio.Chip ?? "the header"}",
        ExpanderInput expander => $"pin {expander.Pin} of expander 0x{expander.Address:x2} on bus {expander.Bus}",
        MqttInput mqtt => $"topic {mqtt.Topic}",
        _ => "simulated",
    };
}
