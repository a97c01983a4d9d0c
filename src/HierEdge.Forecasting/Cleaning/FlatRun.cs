namespace HierEdge.Forecasting.Cleaning;

/// <summary>Consecutive readings of one value. Missing hours between them do not end the run.</summary>
/// <param name="Start">The row of the first reading.</param>
/// <param name="End">The row after the last reading.</param>
/// <param name="Hours">The number of readings.</param>
/// <param name="Kwh">The value.</param>
internal readonly record struct FlatRun(int Start, int End, int Hours, double Kwh)
{
    /// <summary>The hours of an even spread differ by this share at most, because counts are whole numbers.</summary>
    private const double Tolerance = 1e-4;

    public static bool AreEqual(double kwh, double other) => Math.Abs(kwh - other) <= Tolerance * Math.Abs(kwh);

    /// <summary>Splits a column into its runs, oldest first. A reading that differs from its neighbours is a run of one hour.</summary>
    public static IEnumerable<FlatRun> AllIn(double[] kwh)
    {
        FlatRun run = default;
        for (var row = 0; row < kwh.Length; row++)
        {
            if (double.IsNaN(kwh[row]))
                continue;
            if (run.Hours > 0 && AreEqual(run.Kwh, kwh[row]))
            {
                run = run with { End = row + 1, Hours = run.Hours + 1 };
                continue;
            }
            if (run.Hours > 0)
                yield return run;
            run = new FlatRun(row, row + 1, Hours: 1, kwh[row]);
        }
        if (run.Hours > 0)
            yield return run;
    }
}
