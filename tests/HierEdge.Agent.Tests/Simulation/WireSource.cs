using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Inputs.Pulses;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Tests.Simulation;

/// <summary>Keeps the simulated wires connected through reloads, as the GPIO source keeps its lines. The meters stay the same.</summary>
internal sealed class WireSource(Random random) : IInputKind, ILastingSource
{
    private FeedRelay[] relays = [];

    public string Key => "wire";

    public string Name => Key;

    public Wire[] Wires { get; private set; } = [];

    public ISource? CreateSource(InputContext context)
    {
        relays = [.. FeedsOf(context).Select(feed => new FeedRelay(feed))];
        Wires = [.. relays.Select(relay => new Wire(relay, random))];
        return this;
    }

    public void Open()
    {
    }

    public async Task RunAsync(Action heartbeat, CancellationToken stopping) => await new Wakeup().WaitAsync(stopping);

    public void Hold() => Array.ForEach(relays, relay => relay.Hold());

    public void Connect(InputContext context)
    {
        foreach (var (relay, feed) in relays.Zip(FeedsOf(context)))
            relay.Connect(feed);
    }

    private static IEnumerable<IMeterFeed> FeedsOf(InputContext context) => context.InputsOf<PulseInput>().Select(each => each.Feed);
}
