using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Pulses;

namespace HierEdge.Agent.Inputs.Simulated;

/// <summary>A simulated meter's S0 output, wired to the filter that real inputs use.</summary>
internal sealed class SimulatedOutput(SimulatedInput input, double pulsesPerKwh, IMeterFeed feed, TimeSpan start)
{
    /// <summary>Like a real meter, it cannot pulse faster than its levels allow.</summary>
    public const double MaxPulsesPerSecond = 12.5;

    // The contact closes with one bounce, and opens 40 ms later with another.
    private static readonly double[] EdgeMilliseconds = [0, 0.6, 1.5, 40, 40.4, 41];

    private readonly PulseFilter filter = new(feed, input.Filter, isActiveAtStart: false);
    private readonly ObservedTime observed = new(feed, start);
    private int nextEdge = EdgeMilliseconds.Length;
    private double pulseFraction = 0.5;
    private TimeSpan meteredTo = start;
    private TimeSpan countedTo = start;

    public void AdvanceTo(TimeSpan now, DateTimeOffset wallClock)
    {
        while (SendEdges(now) && meteredTo < now)
            MeterToNextPulse(now, input.LoadKw(wallClock - (now - meteredTo)));
        countedTo = filter.AdvanceTo(now);
    }

    public void ReportObserved() => observed.ReportUntil(countedTo);

    /// <returns>Whether the pulse that began at <see cref="meteredTo"/> is over.</returns>
    private bool SendEdges(TimeSpan now)
    {
        for (; nextEdge < EdgeMilliseconds.Length; nextEdge++)
        {
            var at = meteredTo + TimeSpan.FromMilliseconds(EdgeMilliseconds[nextEdge]);
            if (at > now)
                return false;
            filter.Change(isActive: nextEdge % 2 == 0, at);
        }
        return true;
    }

    // A step lasts at most a second, so that a change of load is noticed between slow pulses.
    private void MeterToNextPulse(TimeSpan now, double loadKw)
    {
        var pulsesPerSecond = loadKw > 0 ? Math.Min(loadKw * pulsesPerKwh / 3600, MaxPulsesPerSecond) : 0;
        var step = TimeSpan.FromTicks(Math.Min((now - meteredTo).Ticks, TimeSpan.TicksPerSecond));
        var fraction = pulseFraction + (pulsesPerSecond * step.TotalSeconds);
        if (fraction >= 1)
        {
            step = TimeSpan.FromSeconds((1 - pulseFraction) / pulsesPerSecond);
            fraction = 0;
            nextEdge = 0;
        }
        meteredTo += step;
        pulseFraction = fraction;
    }
}
