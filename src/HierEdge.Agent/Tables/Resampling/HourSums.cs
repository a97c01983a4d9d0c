namespace HierEdge.Agent.Tables.Resampling;

/// <summary>
/// Sums one meter's intervals, oldest first, into hours. An hour that they do not cover is missing, so that it is never too low.
/// </summary>
/// <param name="startTicks">The start of the first hour.</param>
/// <param name="hours">The number of hours.</param>
/// <param name="minCoverage">The share of an hour that readings must cover. The sum is then scaled up to the whole hour.</param>
internal sealed class HourSums(long startTicks, int hours, double minCoverage)
{
    /// <summary>The hours of a longer interval are estimates, unless it holds no energy.</summary>
    public const long MaxMeasuredTicks = 3 * Hour / 2;

    private const long Hour = TimeSpan.TicksPerHour;

    private int hour = -1;
    private long coveredTicks;
    private double sum;

    public double[] Values { get; } = Missing(hours);

    /// <summary>The hours that hold an estimate or a share of a longer interval's energy, or null if there are none.</summary>
    public bool[]? Estimated { get; private set; }

    /// <summary>The number of hours that are missing because their readings cover too little of them.</summary>
    public int PartHours { get; private set; }

    public int ScaledHours { get; private set; }

    /// <summary>Spreads an amount evenly over an interval.</summary>
    public void Add(long from, long to, double amount)
    {
        if (amount != 0 && to - from > MaxMeasuredTicks)
            MarkEstimated(from, to);
        for (var at = from; at < to;)
        {
            var index = (int)((at - startTicks) / Hour);
            var end = Math.Min(to, startTicks + (index + 1) * Hour);
            if (index != hour)
                Close();
            sum += end - at == to - from ? amount : amount * (end - at) / (to - from);
            hour = index;
            coveredTicks += end - at;
            at = end;
        }
    }

    public void Close()
    {
        if (coveredTicks >= Math.Max(minCoverage * Hour, 1))
        {
            Values[hour] = coveredTicks == Hour ? sum : sum * Hour / coveredTicks;
            ScaledHours += coveredTicks < Hour ? 1 : 0;
        }
        else if (coveredTicks > 0)
        {
            PartHours++;
        }
        sum = 0;
        coveredTicks = 0;
    }

    public void MarkEstimated(long from, long to)
    {
        from = Math.Clamp(from, startTicks, startTicks + hours * Hour);
        to = Math.Clamp(to, from, startTicks + hours * Hour);
        Estimated ??= new bool[hours];
        Estimated.AsSpan((int)((from - startTicks) / Hour)..(int)((to - startTicks + Hour - 1) / Hour)).Fill(true);
    }

    private static double[] Missing(int hours)
    {
        var values = GC.AllocateUninitializedArray<double>(hours);
        Array.Fill(values, double.NaN);
        return values;
    }
}
