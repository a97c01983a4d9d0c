using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs.Readings;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Inputs.Mqtt;

/// <summary>Meter readings and temperatures that other devices publish to the agent's broker.</summary>
internal sealed class MqttKind : IInputKind
{
    public const string Name = "mqtt";

    public string Key => Name;

    public InputParser<MeterInput> MeterParser =>
        new(Key, """{ topic = "meters/ups/kwh", values = "register" }""", MqttInput.Parse) { CanBeListed = true };

    public InputParser<TemperatureInput> TemperatureParser => new(Key, """{ topic = "roof/temperature" }""", MqttTemperature.Parse);

    public ISource? CreateSource(InputContext context)
    {
        var now = context.Time.SinceBoot();
        List<TopicReader> readers = [];
        var zone = context.Site.TimeZone;
        foreach (var (input, feed, meter) in context.InputsOf<MqttInput>())
            readers.Add(new TopicReader(input, new ReadingJudge(meter, input, feed, now) { Place = $"on {input.Topic}" }, feed, zone));
        if (context.Site.Temperature is MqttTemperature temperature)
        {
            var feed = context.Ledger.Temperature;
            var judge = ReadingJudge.ForTemperature(temperature.Fahrenheit, feed, now, $"on {temperature.Topic}");
            var input = new MqttInput(temperature.Topic, ReadingKind.Power) { JsonPath = temperature.JsonPath };
            readers.Add(new TopicReader(input, judge, feed, zone) { TakesLists = false });
        }
        return readers.Count > 0 ? new MqttSource(readers, context.Link, context.Time) : null;
    }

    public InputCheck? CheckOf(MeterInput input, DoctorContext doctor) =>
        input is MqttInput mqtt ? new($"topic {mqtt.Topic}", RemediesFor(mqtt.Topic)) : null;

    private static InputRemedies RemediesFor(string topic) => new(
        $"Check with mosquitto_sub that the device publishes on {topic}, to the agent's broker. A retained message is not counted.",
        "Check max_kw, and that unit and values fit what the device sends.",
        $"readings have been rejected. If that number still rises, compare the messages on {topic} with path, unit and max_kw.");
}
