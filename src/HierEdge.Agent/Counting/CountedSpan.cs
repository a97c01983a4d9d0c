using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Counting;

/// <summary>What one series counted over a stretch of time that has not been booked yet. Part of the stored state.</summary>
internal sealed record CountedSpan
{
    public required string Series { get; init; }

    /// <summary>The constant that these counts were made under, since the site file may give another by the next start.</summary>
    public required double CountsPerKwh { get; init; }

    public required DateTimeOffset From { get; set; }

    public required DateTimeOffset To { get; set; }

    public long Counts { get; set; }

    public double ObservedSeconds { get; set; }

    public bool IsEstimated { get; set; }

    public bool IsSuspect { get; set; }

    /// <summary>Its share of each hour that it touches. Only a slice that was moved by a clock step touches two.</summary>
    public IEnumerable<Booking> Split(HourGrid grid) =>
        from part in SpanSplitter.Over(grid, HourGrid.Hour, From, To, Counts)
        select new Booking(long.MaxValue, Series, part.StepStart, part.Counts / CountsPerKwh, ObservedSeconds * part.Share)
        {
            IsEstimated = IsEstimated,
            IsSuspect = IsSuspect,
        };
}
