using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.OneWire;

/// <summary>Books the area under a thermometer's readings, so that an hour's sum over its coverage is its mean temperature.</summary>
internal sealed class DegreeHours(IMeterFeed feed)
{
    private const double CountsPerDegreeHour = 1e6;

    // A long cable garbles a reading now and then. That is bridged, and is no fault.
    private static readonly TimeSpan LongestBridge = TimeSpan.FromSeconds(135);

    private (double Celsius, TimeSpan At)? last;

    public void Read(double celsius, TimeSpan at)
    {
        if (last is { } then && at - then.At <= LongestBridge)
        {
            feed.Counted((long)Math.Round((then.Celsius + celsius) / 2 * (at - then.At).TotalHours * CountsPerDegreeHour), then.At, at);
            feed.Observed(then.At, at);
        }
        last = (celsius, at);
        feed.Fault(null);
    }

    public void Failed(string problem, TimeSpan at)
    {
        if (last is not { } then || at - then.At > LongestBridge)
            feed.Fault(problem);
    }
}
