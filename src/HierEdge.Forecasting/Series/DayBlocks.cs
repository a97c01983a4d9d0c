namespace HierEdge.Forecasting.Series;

/// <summary>The temporal hierarchy of one day. A day's vector holds every block of every size, largest first and the hours last.</summary>
internal static class DayBlocks
{
    /// <summary>The number of blocks of all sizes in a day.</summary>
    public const int Count = 60;
    public const int FirstHour = Count - Cycle.Day;

    public static IReadOnlyList<int> Sizes { get; } = [24, 12, 8, 6, 4, 3, 2, 1];

    /// <summary>The size of the block at each place in a day's vector.</summary>
    public static IReadOnlyList<int> SizeAt { get; } = [.. Sizes.SelectMany(size => Enumerable.Repeat(size, Cycle.Day / size))];

    /// <summary>Returns the sums of consecutive blocks. Hours left over at the end are left out.</summary>
    public static double[] Sum(ReadOnlySpan<double> hours, int size)
    {
        var sums = new double[hours.Length / size];
        for (var block = 0; block < sums.Length; block++)
        {
            foreach (var kwh in hours.Slice(block * size, size))
                sums[block] += kwh;
        }
        return sums;
    }

    /// <summary>Returns a day's vector, from its 24 hours.</summary>
    public static double[] OfHours(ReadOnlySpan<double> hours)
    {
        List<double> day = new(Count);
        foreach (var size in Sizes)
            day.AddRange(Sum(hours, size));
        return [.. day];
    }

    /// <summary>Returns one day's vector, from forecasts of several days at each size.</summary>
    public static double[] OfDay(double[][] bySize, int day) =>
        [.. Sizes.SelectMany((size, sizeIndex) => bySize[sizeIndex].Skip(day * Cycle.Day / size).Take(Cycle.Day / size))];
}
