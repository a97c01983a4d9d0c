using HierEdge.Agent.Inputs;
using HierEdge.Agent.Inputs.Expander;
using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Agent.Inputs.Mqtt;
using HierEdge.Agent.Inputs.OneWire;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Inputs.Simulated;

namespace HierEdge.Agent.Hosting;

/// <summary>The table of the kinds of input. Error messages list them in this order, and show the first as the example.</summary>
internal static class InputKinds
{
    public static IReadOnlyList<IInputKind> All { get; } =
    [
        new GpioKind(),
        new ExpanderKind(),
        new OneWireKind(),
        new MqttKind(),
        new RemoteKind(),
        new SimulatedKind(),
    ];

    /// <summary>Makes one source for each kind that the site uses.</summary>
    public static ISource[] CreateSources(InputContext context) => [.. All.Select(kind => kind.CreateSource(context)).OfType<ISource>()];
}
