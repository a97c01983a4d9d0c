using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.OneWire;

/// <summary>Books the area under a thermometer's readings, so that an hour's sum over its coverage is its mean temperature.</summary>
internal sealed class DegreeHours(IMeterFeed feed)
{
    private const double CountsPerDegreeHour = 1e6;

    // A long cable garbles a reading now and then. A gap up to this length is interpolated, and is not a fault.
    private static readonly TimeSpan MaxGap = TimeSpan.FromSeconds(135);

    private (double Celsius, TimeSpan At)? last;

    public void Read(double celsius, TimeSpan at)
    {
        var previous = last;
        last = (celsius, at);
        if (previous is { } then && at - then.At <= MaxGap)
        {
            feed.Counted((long)Math.Round((then.Celsius + celsius) / 2 * (at - then.At).TotalHours * CountsPerDegreeHour), then.At, at);
            feed.Observed(then.At, at);
        }
        feed.Fault(null);
    }

    public void Failed(string problem, TimeSpan at)
    {
        if (last is not { } then || at - then.At > MaxGap)
            feed.Fault(problem);
    }
}
