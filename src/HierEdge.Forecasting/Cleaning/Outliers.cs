namespace HierEdge.Forecasting.Cleaning;

/// <summary>
/// Additive outliers and level shifts, after Chen and Liu, "Joint estimation of model parameters and outlier effects in
/// time series" (1993). The series is taken to be a fixed season plus AR(1) noise.
/// </summary>
internal static class Outliers
{
    /// <summary>With fewer cycles than this, a median cannot tell which value is the outlier.</summary>
    private const int CyclesNeeded = 3;
    private const int ValuesNeeded = 48;

    /// <summary>Takes out each outlier, and moves everything before each shift to the level that follows it.</summary>
    /// <param name="series">The values, with no gaps.</param>
    /// <param name="period">The length of its season, or 1 if it has none.</param>
    /// <param name="isFilled">Which hours <see cref="Gaps"/> estimated, if any. The search ignores them.</param>
    public static CleanedSeries Clean(ReadOnlySpan<double> series, int period, ReadOnlySpan<bool> isFilled = default)
    {
        var measured = series.ToArray();
        for (var hour = 0; hour < isFilled.Length; hour++)
            measured[hour] = isFilled[hour] ? double.NaN : measured[hour];
        if (series.Length - isFilled.Count(true) < Math.Max(ValuesNeeded, CyclesNeeded * period)
            || UsualLoad.Fit(measured, period) is not { } usual)
        {
            return new CleanedSeries(series.ToArray(), []);
        }

        var search = new OutlierSearch(usual);
        search.Run();
        var found = search.AdditiveOutliers().Concat(LevelShifts.Confirm(search.Steps, search.Deviations, measured));
        Outlier[] events = [.. found.Select(outlier => outlier with { Size = outlier.Size * usual.Unit })];
        Array.Sort(events, (first, second) => (first.Index, first.Kind).CompareTo((second.Index, second.Kind)));
        return new CleanedSeries(Adjust(series, events, isFilled), events);
    }

    private static double[] Adjust(ReadOnlySpan<double> series, Outlier[] events, ReadOnlySpan<bool> isFilled)
    {
        var changes = new double[series.Length];
        foreach (var (index, kind, size) in events)
        {
            if (kind == OutlierKind.Additive)
            {
                changes[index] -= size;
                continue;
            }
            foreach (ref var change in changes.AsSpan(..index))
                change += size;
        }

        // An estimate was made from other hours before they were cleaned, so it gets the same changes as they do.
        for (var hour = 1; hour < isFilled.Length - 1; hour++)
            changes[hour] = isFilled[hour] ? double.NaN : changes[hour];
        Gaps.Fill(changes);

        for (var hour = 0; hour < changes.Length; hour++)
            changes[hour] += series[hour];
        return changes;
    }
}

/// <summary>An adjusted copy of a series, and what was found in it, oldest first.</summary>
internal sealed record CleanedSeries(double[] Values, IReadOnlyList<Outlier> Events);

/// <summary>An odd value and how far it is above the expected one, or the first value at a new level and the rise.</summary>
internal sealed record Outlier(int Index, OutlierKind Kind, double Size);

internal enum OutlierKind
{
    Additive,
    LevelShift,
}
