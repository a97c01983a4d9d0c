using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Global;

/// <summary>
/// One series of a panel, as inputs for a learner. Each step is given as its change from an anchor, divided by the size of its lags. So
/// large and small series look alike, and a growing series stays in the range that was learned.
/// </summary>
internal sealed class LaggedSeries
{
    private const double MaxChange = 3;

    private readonly List<double> values;
    private readonly double[] firstSeason;
    private readonly double[][] drivers;
    private readonly int lags;
    private readonly int period;
    private readonly int firstPhase;
    private readonly double minUnit;
    private readonly double floor;

    public LaggedSeries(Panel panel, int series, int lags, double[] usualSeason)
    {
        var history = panel.Series[series];
        values = [.. history];
        this.lags = lags;
        period = panel.Period;
        Branch = panel.Branches[series];
        drivers = Array.ConvertAll(panel.Drivers[series], driver => Standardise(driver, history.Length));
        firstPhase = period - history.Length % period + panel.Phase;
        firstSeason = FirstSeason(history, [.. usualSeason.Select((_, step) => usualSeason[(firstPhase + step) % period])]);
        minUnit = Math.Max(double.Epsilon, history.DefaultIfEmpty().Average(Math.Abs) / 10);
        floor = history.Any(value => value < 0) ? double.NegativeInfinity : 0;
        IsConstant = history.All(value => value == history[0] && (history.Length > period || value == 0));
    }

    public int Branch { get; }

    public bool IsConstant { get; }

    public int Length => values.Count;

    /// <summary>Returns each phase's share of the last season, summed over the series. Every series counts equally.</summary>
    public static double[] UsualSeason(Panel panel)
    {
        var usual = new double[panel.Period];
        foreach (var season in panel.Series.Where(series => series.Length >= panel.Period).Select(series => series[^panel.Period..]))
        {
            var size = season.Sum(Math.Abs);
            for (var step = 0; step < season.Length && size > 0; step++)
                usual[(panel.Phase + step) % panel.Period] += Math.Abs(season[step]) / size;
        }
        return usual;
    }

    public void AddInputs(List<float> inputs, int step, BranchCodes<int> branches)
    {
        var (anchor, unit) = ScaleAt(step);
        for (var lag = lags; lag > 0; lag--)
            inputs.Add((float)((At(step - lag) - anchor) / unit));
        for (var place = 0; place < period && period > 1; place++)
            inputs.Add((firstPhase + step) % period == place ? 1 : 0);
        foreach (var driver in drivers)
        {
            // The inputs are the driver's value, its change from its own anchor, and its change from the mean of its lags.
            inputs.Add((float)driver[step]);
            inputs.Add((float)(driver[step] - (driver[step - 1] + driver[Math.Max(0, step - period)]) / 2));
            inputs.Add((float)(driver[step] - driver[Math.Max(0, step - lags)..step].Average()));
        }
        branches.AddTo(inputs, Branch);
    }

    public float Target(int step)
    {
        var (anchor, unit) = ScaleAt(step);
        return (float)Math.Clamp((values[step] - anchor) / unit, -MaxChange, MaxChange);
    }

    /// <summary>Appends the value that a predicted target stands for, and returns it.</summary>
    public double Extend(float target)
    {
        var (anchor, unit) = ScaleAt(Length);
        values.Add(IsConstant ? values[0] : Math.Max(floor, anchor + unit * target));
        return values[^1];
    }

    /// <summary>Returns a step's anchor and unit. The anchor is halfway between the naive and the seasonal naive forecast.</summary>
    private (double Anchor, double Unit) ScaleAt(int step)
    {
        var size = Enumerable.Range(step - lags, lags).Average(lag => Math.Abs(At(lag)));
        return ((values[step - 1] + At(step - period)) / 2, Math.Max(minUnit, size));
    }

    /// <summary>Returns the value at a step. Before its start, a series repeats its first season.</summary>
    private double At(int step) => step >= 0 ? values[step] : firstSeason[Cycle.Phase(step, period)];

    /// <summary>
    /// Returns the first season. If the series is shorter than that, the rest takes the usual shape at the series' own size.
    /// </summary>
    private static double[] FirstSeason(double[] history, double[] usual)
    {
        var usualSoFar = usual.Take(history.Length).Sum();
        return [.. usual.Select((share, step) =>
            step < history.Length ? history[step] : usualSoFar > 0 ? share * history.Sum() / usualSoFar : history.FirstOrDefault())];
    }

    private static double[] Standardise(double[] driver, int knownSteps)
    {
        var known = driver.Take(knownSteps).DefaultIfEmpty().ToArray();
        var mean = known.Average();
        var deviation = Math.Sqrt(known.Average(value => (value - mean) * (value - mean)));
        return Array.ConvertAll(driver, value => deviation > 1e-9 * Math.Abs(mean) ? (value - mean) / deviation : 0);
    }
}
