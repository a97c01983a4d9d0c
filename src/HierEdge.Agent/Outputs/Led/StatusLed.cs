using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Inputs.Gpio;

namespace HierEdge.Agent.Outputs.Led;

/// <summary>The <c>[led]</c> table: a status LED on a GPIO line.</summary>
internal sealed record StatusLed(string? Chip, int Line, bool ActiveLow)
{
    public static StatusLed Parse(Section table)
    {
        var gpio = table.Allow("gpio").Table("gpio")?.Allow("chip", "line", "active") ?? throw table.Missing("gpio", "{ line = 26 }");
        var (chip, line) = GpioInput.ClaimLine(gpio);
        return new StatusLed(chip, line, ActiveLow: gpio.Choice("active", "low", "high") == "low");
    }

    /// <summary>Why the LED's line cannot be used, with the remedy; null if it is free.</summary>
    public static string? Probe(DoctorContext doctor) =>
        doctor.Site.Settings<StatusLed>() is { } led ? new GpioKind().ProbeLine(led.Chip, led.Line, doctor) : null;
}
