using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting;

/// <summary>A forecast summed over blocks of the local day. See <see cref="HierarchyForecast.InBlocks"/>.</summary>
public sealed class BlockForecast
{
    internal BlockForecast(HierarchyForecast forecast, int blockHours, TimeZoneInfo zone)
    {
        if (!DayBlocks.Sizes.Contains(blockHours))
            throw new ArgumentException($"A block must divide the day: 1, 2, 3, 4, 6, 8, 12 or 24 hours, not {blockHours}.");
        DateTimeOffset Local(int hour) => TimeZoneInfo.ConvertTime(forecast.Start.AddHours(hour), zone);
        long BlockOf(int hour) => Local(hour).Ticks / (blockHours * TimeSpan.TicksPerHour);
        bool StartsBlock(int hour) => hour == 0 || blockHours == 1 || BlockOf(hour) != BlockOf(hour - 1);

        int[] firsts = [.. Enumerable.Range(0, forecast.Hours).Where(StartsBlock)];
        Range[] blocks = [.. firsts.Zip(firsts.Skip(1).Append(forecast.Hours), (first, end) => first..end)];
        Starts = [.. firsts.Select(Local)];
        Hours = [.. blocks.Select(block => block.End.Value - block.Start.Value)];
        Nodes = [.. forecast.Nodes.Select(node => Sum(node, blocks))];
    }

    /// <summary>When each block starts, in the time zone.</summary>
    public IReadOnlyList<DateTimeOffset> Starts { get; }

    /// <summary>Each block's length. The first and last can be cut short, and daylight saving adds or takes an hour.</summary>
    public IReadOnlyList<int> Hours { get; }

    /// <summary>Each node's forecast, with one value for each block.</summary>
    public IReadOnlyList<NodeForecast> Nodes { get; }

    private static NodeForecast Sum(NodeForecast node, Range[] blocks)
    {
        double[] Sums(double[] hours) => Array.ConvertAll(blocks, block => hours[block].Sum());
        var kwh = Sums([.. node.Kwh]);
        double[] Edge(IReadOnlyList<double> hours) => [.. Sums([.. hours]).Select((sum, block) =>
            kwh[block] + (sum - kwh[block]) * node.Persistence.ShareLeftOver(blocks[block].GetOffsetAndLength(int.MaxValue).Length))];
        return new NodeForecast(node.Node, node.Model, kwh, new Band(Edge(node.P10), Edge(node.P90)), node.Notes);
    }
}
