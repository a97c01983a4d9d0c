using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Inputs.OneWire;

namespace HierEdge.Agent.Tests.Inputs.OneWire;

internal sealed class OneWireFixture : InputFixture
{
    private const string Id = "28-0123456789ab";

    private readonly TemporaryFolder devices = new();

    public OneWireFixture()
    {
        Directory.CreateDirectory(devices.PathOf(Id));
        devices.Write($"{Id}/w1_slave", $"3a 00 : crc=00 YES\n3a 00 t={LoadKw * 1000:0}\n");
    }

    public override IInputKind Kind => new OneWireKind(devices.Root, thermometer => Task.FromResult(thermometer.Probe()));

    public override TemperatureInput TemperatureInput => new OneWireTemperature(Id);

    public override PauseIs? Pause => PauseIs.Unobserved;

    // The thermometer is read every 30 seconds.
    public override double MaxUnobservedSeconds => 62;

    public override void Dispose()
    {
        devices.Dispose();
        base.Dispose();
    }
}
