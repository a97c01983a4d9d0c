using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Counting;

internal static class SpanSplitter
{
    /// <summary>Cuts a span at every step of the grid, and shares out its counts by time, so that none is lost to rounding.</summary>
    public static IEnumerable<Part> Over(HourGrid grid, TimeSpan step, DateTimeOffset from, DateTimeOffset to, long counts)
    {
        if (to <= from)
        {
            yield return new Part(grid.Floor(to, step), to, to, counts, Share: 1);
            yield break;
        }

        long given = 0;
        for (var start = from; start < to;)
        {
            var stepStart = grid.Floor(start, step);
            var end = stepStart + step < to ? stepStart + step : to;
            var dueByEnd = (long)((Int128)counts * (end - from).Ticks / (to - from).Ticks);
            yield return new Part(stepStart, start, end, dueByEnd - given, (end - start) / (to - from));
            (given, start) = (dueByEnd, end);
        }
    }

    internal readonly record struct Part(DateTimeOffset StepStart, DateTimeOffset From, DateTimeOffset To, long Counts, double Share);
}
