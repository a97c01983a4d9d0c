using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Counting;

/// <summary>Tells whether counts come faster than <c>max_kw</c> allows. It is a token bucket, so jitter alone never exceeds it.</summary>
internal sealed class RateLimit
{
    private readonly double countsPerSecond;
    private readonly double burstCounts;
    private double allowance;
    private TimeSpan? last;

    public RateLimit(Meter meter, double maxKw)
    {
        countsPerSecond = maxKw * meter.CountsPerKwh / HourGrid.Hour.TotalSeconds;

        // A register may move in coarse steps, long after the energy was used.
        var burst = meter.Input.CountsPulses ? TimeSpan.FromSeconds(10) : TimeSpan.FromMinutes(15);
        burstCounts = 2 + countsPerSecond * burst.TotalSeconds;
        allowance = burstCounts;
    }

    public bool IsExceededBy(long counts, TimeSpan from, TimeSpan to)
    {
        var before = Math.Min(burstCounts, allowance + countsPerSecond * Math.Max(0, (from - (last ?? from)).TotalSeconds));
        var left = before + countsPerSecond * (to - from).TotalSeconds - Math.Abs(counts);
        allowance = Math.Clamp(left, 0, burstCounts);
        last = to;
        return left < 0;
    }
}
