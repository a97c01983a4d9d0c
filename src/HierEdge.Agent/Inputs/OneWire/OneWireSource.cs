using HierEdge.Agent.Counting;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Inputs.OneWire;

/// <summary>Reads outdoor temperature. The heartbeat does not wait for a reading, so a hung bus cannot get the agent restarted.</summary>
internal sealed class OneWireSource(
    Thermometer thermometer, Func<Thermometer, Task<TemperatureReading>> startReading, IMeterFeed feed, TimeProvider time) : ISource
{
    private static readonly TimeSpan ReadInterval = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan HeartbeatInterval = TimeSpan.FromSeconds(1);

    private readonly DegreeHours degreeHours = new(feed);

    // A reading that hangs is kept across runs, so that each run does not add a blocked thread.
    private Task<TemperatureReading>? reading;

    public string Name => OneWireKind.Name;

    // Opening only looks for the sensor, because a reading would hold up the start of counting.
    public void Open()
    {
        try
        {
            thermometer.FindId();
        }
        catch (IOException error)
        {
            feed.Fault(error.Message);
        }
    }

    public async Task RunAsync(Action heartbeat, CancellationToken stopping)
    {
        // A reading that ended during the pause has no known time.
        if (reading is { IsCompleted: true })
            reading = null;
        var nextReading = time.SinceBoot();
        while (!stopping.IsCancellationRequested)
        {
            var now = time.SinceBoot();
            if (reading is { IsCompleted: true })
            {
                Take(await reading, now);
                reading = null;
            }
            if (now >= nextReading)
            {
                if (reading is not null)
                    degreeHours.Failed("the thermometer does not finish its reading. Check the cable and the kernel log.", now);
                reading ??= startReading(thermometer);
                nextReading = now + ReadInterval;
            }
            var pause = Task.Delay(HeartbeatInterval, time, stopping);
            heartbeat();
            await pause.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void Take(TemperatureReading result, TimeSpan at)
    {
        if (result.Celsius is { } celsius)
            degreeHours.Read(celsius, at);
        if (result.Problem is { } problem)
            degreeHours.Failed(problem, at);
    }
}
