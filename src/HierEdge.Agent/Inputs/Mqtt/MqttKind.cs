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
        var hint = $"Check the topic, and that the device is on and uses this broker.{AccessHint(context.Site)}";
        foreach (var (input, feed, meter) in context.InputsOf<MqttInput>())
        {
            var judge = new ReadingJudge(meter, input, feed, now) { Place = $"on {input.Topic}" };
            readers.Add(new TopicReader(input, judge, feed, zone) { SilenceHint = hint });
        }
        if (context.Site.Temperature is MqttTemperature temperature)
        {
            var feed = context.Ledger.Temperature;
            var judge = ReadingJudge.ForTemperature(temperature.Fahrenheit, feed, now, $"on {temperature.Topic}");
            var input = new MqttInput(temperature.Topic, ReadingKind.Power) { JsonPath = temperature.JsonPath };
            readers.Add(new TopicReader(input, judge, feed, zone) { TakesLists = false, SilenceHint = hint });
        }
        return readers.Count > 0 ? new MqttSource(readers, context.Link, context.Time) : null;
    }

    public InputCheck? CheckOf(MeterInput input, DoctorContext doctor) =>
        input is MqttInput mqtt ? new($"topic {mqtt.Topic}", RemediesFor(mqtt.Topic, doctor.Site)) : null;

    // Mosquitto accepts a subscription that its rules forbid, and then delivers nothing. The embedded broker has no rules.
    private static string AccessHint(Site site) =>
        site.Mqtt.IsEmbedded ? "" : " Also check that the broker's access rules let the agent's login read the topic.";

    private static InputRemedies RemediesFor(string topic, Site site) => new(
        $"Check with mosquitto_sub that the device publishes on {topic}, to the agent's broker. A retained message is not counted."
            + AccessHint(site),
        "Check max_kw, and that unit and values fit what the device sends.",
        $"readings have been rejected. If that number still rises, compare the messages on {topic} with path, unit and max_kw.");
}
