using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Inputs.Mqtt;

/// <summary>Meters and thermometers that something else reads and publishes. A message is booked as it arrives.</summary>
internal sealed class MqttSource(List<TopicReader> readers, IBrokerLink link, TimeProvider time) : ISource
{
    private static readonly TimeSpan TickInterval = TimeSpan.FromSeconds(1);

    /// <summary>How long messages that the broker has already sent get to arrive when the agent stops.</summary>
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(250);

    private readonly Lock gate = new();
    private bool wasConnected;

    public string Name => MqttKind.Name;

    public void Open()
    {
        link.Connected += () =>
        {
            lock (gate)
            {
                // An outage can fall between two ticks.
                Follow(isConnected: false);
                Follow(isConnected: true);
            }
        };
        foreach (var reader in readers)
        {
            link.Subscribe(reader.Topic, message =>
            {
                lock (gate)
                    reader.Receive(message, time.SinceBoot());
            });
        }
    }

    public async Task RunAsync(Action heartbeat, CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            Tick();
            heartbeat();
            await Task.Delay(TickInterval, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        // The network runs on real time, whichever clock the books use.
        await Task.Delay(Linger, TimeProvider.System, CancellationToken.None);
        Tick();
        lock (gate)
            readers.ForEach(reader => reader.Readings.Stop(time.SinceBoot()));
    }

    public void Tick()
    {
        lock (gate)
        {
            var isConnected = link.State.IsConnected;
            if (!isConnected)
                Follow(isConnected);
            readers.ForEach(reader => reader.Tick(time.SinceBoot(), isConnected));
        }
    }

    // Only a loss interrupts: the first messages of a connection can come before the link calls itself connected.
    private void Follow(bool isConnected)
    {
        if (wasConnected && !isConnected)
            readers.ForEach(reader => reader.Readings.Interrupt());
        wasConnected = isConnected;
    }
}
