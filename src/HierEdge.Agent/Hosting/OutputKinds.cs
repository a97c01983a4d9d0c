using HierEdge.Agent.Outputs;
using HierEdge.Agent.Outputs.HomeAssistant;
using HierEdge.Agent.Outputs.Led;
using HierEdge.Agent.Outputs.Mqtt;
using HierEdge.Agent.Outputs.Web;
using HierEdge.Agent.Outputs.Webhook;

namespace HierEdge.Agent.Hosting;

/// <summary>The kinds of output. Each is a folder under Outputs, and a row here.</summary>
internal static class OutputKinds
{
    public static IReadOnlyList<OutputKind> All { get; } =
    [
        new("mqtt", context => new MqttOutput(context)),
        new("home assistant", context => new DiscoveryPublisher(context)),
        new("http", WebOutput.Create) { Probe = WebOutput.Probe },
        new("led", StatusLight.Create) { Table = new("led", StatusLed.Parse), Probe = StatusLed.Probe },
        new("webhook", WebhookOutput.Create) { Table = new("webhook", WebhookSettings.Parse), Probe = WebhookSettings.Probe },
    ];
}
