using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Doctor;
using HierEdge.Agent.Inputs.Expander;
using HierEdge.Agent.Inputs.OneWire;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;
using HierEdge.Agent.Tests.Protocols.Mqtt;

namespace HierEdge.Agent.Tests.Hosting.Doctor;

public sealed class AbsentDeviceTests
{
    [Fact]
    public void Doctor_names_an_absent_bus_an_output_only_pin_and_an_absent_thermometer()
    {
        var site = new Site("test", TimeZoneInfo.Utc, [new Meter("hvac", new ExpanderInput(255, 0x20, 15)) { PulsesPerKwh = 1000 }])
        {
            Temperature = new OneWireTemperature("28-none"),
        };

        var status = StatusReader.BeforeFirstRun(site, HostServices.Real(new KeptLog()));
        var findings = new InputChecks(site, status, InputKinds.All).Devices().Where(finding => finding.Check != "chip");

        Assert.Collection(
            findings.Select(finding => $"{finding.Level} {finding.Check} {finding.Message}"),
            text => Assert.StartsWith("Problem input hvac: there is no I2C bus 255 (/dev/i2c-255)", text),
            text => Assert.StartsWith("Warning input hvac: pins 7 and 15", text),
            text => Assert.StartsWith("Warning temperature there is no ", text));
    }
}
