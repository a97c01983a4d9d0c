using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Readings;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Inputs.Mqtt;

/// <summary>Meters and thermometers that something else reads and publishes. A message is booked as it arrives.</summary>
internal sealed class MqttSource(IBrokerLink link, TimeProvider time) : ISource
{
    private static readonly TimeSpan TickInterval = TimeSpan.FromSeconds(1);

    /// <summary>How long messages that the broker has already sent get to arrive when the agent stops.</summary>
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(250);

    private readonly Lock gate = new();
    private readonly List<TopicReader> listeners = [];
    private bool wasConnected;

    public static MqttSource ForMeters(
        IEnumerable<(Meter Meter, MqttInput Input, IReadingFeed Feed)> inputs,
        Func<bool> isClockTrusted,
        IBrokerLink link,
        TimeProvider time)
    {
        var source = new MqttSource(link, time);
        foreach (var (meter, input, feed) in inputs)
        {
            IReadings readings = input.Values switch
            {
                ReadingKind.Register => new Register(meter, input, feed, isClockTrusted),
                ReadingKind.Energy => new IntervalEnergy(meter, input, feed),
                _ => LevelIntegrator.Power(meter, input, feed),
            };
            source.listeners.Add(new TopicReader(input.Topic, input.JsonPath, readings, feed, time.SinceBoot()));
        }
        return source;
    }

    public static MqttSource ForTemperature(MqttTemperature input, IMeterFeed feed, IBrokerLink link, TimeProvider time)
    {
        var source = new MqttSource(link, time);
        source.listeners.Add(new TopicReader(input.Topic, input.JsonPath, LevelIntegrator.Temperature(input, feed), feed, time.SinceBoot()));
        return source;
    }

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
        foreach (var listener in listeners)
        {
            link.Subscribe(listener.Topic, message =>
            {
                lock (gate)
                    listener.Receive(message, time.SinceBoot());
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
            listeners.ForEach(listener => listener.Readings.Stop(time.SinceBoot()));
    }

    public void Tick()
    {
        lock (gate)
        {
            var isConnected = link.State.IsConnected;
            if (!isConnected)
                Follow(isConnected);
            listeners.ForEach(listener => listener.Tick(time.SinceBoot(), isConnected));
        }
    }

    // Only a loss interrupts: the first messages of a connection can come before the link calls itself connected.
    private void Follow(bool isConnected)
    {
        if (wasConnected && !isConnected)
            listeners.ForEach(listener => listener.Readings.Interrupt());
        wasConnected = isConnected;
    }
}
