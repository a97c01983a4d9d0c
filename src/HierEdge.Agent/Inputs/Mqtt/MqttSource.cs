using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Inputs.Mqtt;

/// <summary>Subscribes to meters and thermometers. A message is counted as it arrives, also in the pause between two runs.</summary>
internal sealed class MqttSource(List<TopicReader> readers, IBrokerLink link, TimeProvider time) : ISource
{
    private static readonly TimeSpan TickInterval = TimeSpan.FromSeconds(1);

    /// <summary>How long messages that the broker has already sent get to arrive when the agent stops.</summary>
    private static readonly TimeSpan StopDelay = TimeSpan.FromMilliseconds(250);

    private readonly Lock gate = new();
    private int subscribed;
    private bool wasConnected;
    private bool isStopped;

    public string Name => MqttKind.Name;

    public void Open()
    {
        link.Connected += () =>
        {
            lock (gate)
            {
                // An outage can fall between two ticks, so each new connection counts as a loss of the old one.
                TrackConnection(isConnected: false);
                TrackConnection(isConnected: true);
            }
        };

        // An attempt that failed half-way is repeated, and a second subscription would count each message twice.
        for (; subscribed < readers.Count; subscribed++)
        {
            var reader = readers[subscribed];
            link.Subscribe(reader.Topic, message =>
            {
                lock (gate)
                {
                    reader.Receive(message, time.SinceBoot());

                    // Messages arrive until the last commit, and no tick follows that would count a reading that waits.
                    if (isStopped)
                        reader.Judge.Stop(time.SinceBoot());
                }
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

        // The network runs on real time, even when the agent's clock is simulated.
        await Task.Delay(StopDelay, TimeProvider.System, CancellationToken.None);
        Stop();
    }

    public void Stop()
    {
        Tick();
        lock (gate)
        {
            isStopped = true;
            readers.ForEach(reader => reader.Judge.Stop(time.SinceBoot()));
        }
    }

    public void Tick()
    {
        lock (gate)
        {
            var isConnected = link.State.IsConnected;
            if (!isConnected)
                TrackConnection(isConnected);
            readers.ForEach(reader => reader.Tick(time.SinceBoot(), isConnected));
        }
    }

    // Only a lost connection interrupts the readings, because the first messages can come before the link reports a new one.
    private void TrackConnection(bool isConnected)
    {
        if (wasConnected && !isConnected)
            readers.ForEach(reader => reader.Judge.Interrupt());
        wasConnected = isConnected;
    }
}
