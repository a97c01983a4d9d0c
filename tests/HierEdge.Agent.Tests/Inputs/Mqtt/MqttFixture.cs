using System.Globalization;
using System.Text;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Inputs.Mqtt;
using HierEdge.Agent.Inputs.Readings;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Tests.Inputs.Mqtt;

internal sealed class MqttFixture : InputFixture
{
    private const string MeterTopic = "meters/ups/kwh";
    private const string TemperatureTopic = "roof/temperature";

    public MqttFixture() => Clock.SecondPassed += () =>
    {
        Publish(MeterTopic, 100 + LoadKw * Clock.SinceBoot().TotalHours);
        Publish(TemperatureTopic, LoadKw);
    };

    public override IInputKind Kind => new MqttKind();

    public override MeterInput MeterInput => new MqttInput(MeterTopic, ReadingKind.Register);

    public override TemperatureInput TemperatureInput => new MqttTemperature(TemperatureTopic, JsonPath: null, Fahrenheit: false);

    public override PauseIs? Pause => PauseIs.Counted;

    private void Publish(string topic, double value) =>
        Link.Deliver(new IncomingMessage(topic, Encoding.UTF8.GetBytes(value.ToString(CultureInfo.InvariantCulture)), IsRetained: false));
}
