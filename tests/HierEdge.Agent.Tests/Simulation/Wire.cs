using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Pulses;

namespace HierEdge.Agent.Tests.Simulation;

/// <summary>A meter's output with a bouncing contact and noise, in front of the real filter.</summary>
internal sealed class Wire(IMeterFeed feed, Random random)
{
    private const int Slots = 3;

    private readonly PulseFilter filter = new(feed, TimeSpan.FromMilliseconds(10), isActiveAtStart: false);

    /// <summary>Plays a stretch of monotonic time, and tells when each true pulse began.</summary>
    public void Play(TimeSpan from, TimeSpan to, Action<TimeSpan> pulsed)
    {
        var slot = (to - from) / Slots;
        for (var index = 0; index < Slots; index++)
        {
            var at = from + slot * (index + 0.9 * random.NextDouble());
            var dice = random.Next(10);
            if (dice < 4)
            {
                pulsed(at);
                Switch(isActive: false, Switch(isActive: true, at) + Milliseconds(30, 120));
            }
            else if (dice == 4)
            {
                filter.Change(isActive: true, at);
                filter.Change(isActive: false, at + Milliseconds(0.01, 8));
            }
        }
        feed.Observed(from, filter.AdvanceTo(to));
    }

    private TimeSpan Switch(bool isActive, TimeSpan at)
    {
        filter.Change(isActive, at);
        for (var bounces = random.Next(4); bounces > 0; bounces--)
        {
            filter.Change(!isActive, at += Milliseconds(0.05, 1));
            filter.Change(isActive, at += Milliseconds(0.05, 1));
        }
        return at;
    }

    private TimeSpan Milliseconds(double least, double most) => TimeSpan.FromMilliseconds(least + (most - least) * random.NextDouble());
}
