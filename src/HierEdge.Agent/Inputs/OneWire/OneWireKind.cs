using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Inputs.OneWire;

/// <summary>A thermometer, named as under /sys/bus/w1/devices. Null means the only one there.</summary>
internal sealed record OneWireTemperature(string? DeviceId) : TemperatureInput;

/// <summary>The outdoor temperature from a thermometer on the kernel's 1-Wire bus.</summary>
/// <param name="folder">Where the kernel lists the bus's devices.</param>
/// <param name="startReading">Starts one reading, which must not block the caller.</param>
internal sealed class OneWireKind(string folder, Func<Thermometer, Task<TemperatureReading>> startReading) : IInputKind
{
    public const string Name = "onewire";

    public OneWireKind() : this("/sys/bus/w1/devices", thermometer => Background.RunAsync(thermometer.Probe))
    {
    }

    public string Key => Name;

    public InputParser<TemperatureInput> TemperatureParser =>
        new(Key, """{ id = "28-0123456789ab" }""", table => new OneWireTemperature(table.Allow("id").Text("id")));

    public ISource? CreateSource(InputContext context) => context.Site.Temperature is OneWireTemperature input
        ? new OneWireSource(new Thermometer(input, folder), startReading, context.Ledger.Temperature, context.Time)
        : null;

    public TemperatureReading? ProbeTemperature(TemperatureInput input) =>
        input is OneWireTemperature oneWire ? new Thermometer(oneWire, folder).Probe() : null;
}
