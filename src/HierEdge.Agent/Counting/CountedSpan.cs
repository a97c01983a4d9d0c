using System.Text.Json.Serialization;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Counting;

/// <summary>What one series counted in a span of time that is not booked yet. These names are part of the store's format.</summary>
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

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsSimulated { get; set; }

    /// <summary>Makes a booking for each hour that the span touches. Only a span that a clock step has moved touches two.</summary>
    public IEnumerable<Booking> Split(HourGrid grid) =>
        from part in SpanSplitter.Split(grid, HourGrid.Hour, From, To, Counts)
        select new Booking(long.MaxValue, Series, part.StepStart, part.Counts / CountsPerKwh, ObservedSeconds * part.Share)
        {
            IsEstimated = IsEstimated,
            IsSuspect = IsSuspect,
            IsSimulated = IsSimulated,
        };
}

internal static class SpanSplitter
{
    /// <summary>Cuts a span at every step of the grid, and shares out its counts by time, so that none is lost to rounding.</summary>
    public static IEnumerable<SpanPart> Split(HourGrid grid, TimeSpan step, DateTimeOffset from, DateTimeOffset to, long counts)
    {
        if (to <= from)
        {
            yield return new SpanPart(grid.Floor(to, step), to, to, counts, Share: 1);
            yield break;
        }

        long given = 0;
        for (var start = from; start < to;)
        {
            var stepStart = grid.Floor(start, step);
            var end = stepStart + step < to ? stepStart + step : to;
            var dueByEnd = (long)((Int128)counts * (end - from).Ticks / (to - from).Ticks);
            yield return new SpanPart(stepStart, start, end, dueByEnd - given, (end - start) / (to - from));
            given = dueByEnd;
            start = end;
        }
    }

    internal readonly record struct SpanPart(DateTimeOffset StepStart, DateTimeOffset From, DateTimeOffset To, long Counts, double Share);
}
