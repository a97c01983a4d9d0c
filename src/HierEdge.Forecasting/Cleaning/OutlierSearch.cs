namespace HierEdge.Forecasting.Cleaning;

/// <summary>
/// Chen and Liu's inner loop. In the one-step errors of AR(1) noise with coefficient φ, an outlier of size 1 leaves the
/// trace 1, -φ, 0, 0… and a step leaves 1, 1-φ, 1-φ…. Each round fits both traces at every hour by weighted least squares,
/// and takes out whichever explains more. A fit's gain, the fall in the squared errors, is the square of their statistic τ.
/// </summary>
internal sealed class OutlierSearch(UsualLoad usual)
{
    private const double CriticalValue = 5;
    private const double CriticalGain = CriticalValue * CriticalValue;
    private const int MaxRounds = 16;

    private readonly double[] errors = new double[usual.Deviations.Length];
    private readonly List<int> steps = [];
    private readonly bool[] endsStretch = [.. new bool[usual.Deviations.Length - 1], true];

    /// <summary>The deviations of <see cref="UsualLoad"/>, without the outliers found so far.</summary>
    public double[] Deviations { get; } = [.. usual.Deviations];

    /// <summary>The hours at which the level steps, for however short a time, in the order found.</summary>
    public IReadOnlyList<int> Steps => steps;

    public void Run()
    {
        for (var round = 0; round < MaxRounds; round++)
        {
            var step = FitEveryStretch();
            if (RemoveOutliers(minGain: Math.Max(step.Gain, CriticalGain)))
                continue;
            if (step.Gain <= CriticalGain)
                break;
            steps.Add(step.Hour);
            endsStretch[step.Hour - 1] = true;
        }

        // Outliers that were found before the steps were measured against a wrong level, so they are measured again.
        FitEveryStretch();
        foreach (var outlier in AdditiveOutliers())
            Deviations[outlier.Index] -= FitOutlier(outlier.Index).Size;
    }

    public List<Outlier> AdditiveOutliers()
    {
        List<Outlier> outliers = [];
        for (var hour = 0; hour < Deviations.Length; hour++)
        {
            if (Deviations[hour] != usual.Deviations[hour])
                outliers.Add(new Outlier(hour, OutlierKind.Additive, usual.Deviations[hour] - Deviations[hour]));
        }
        return outliers;
    }

    private (int Hour, double Gain) FitEveryStretch()
    {
        (int Hour, double Gain) best = (0, 0);
        for (int start = 0, end; start < errors.Length; start = end)
        {
            end = Array.IndexOf(endsStretch, true, start) + 1;
            var step = FitStretch(start, end);
            best = step.Gain > best.Gain ? step : best;
        }
        return best;
    }

    /// <summary>
    /// Computes the errors of the hours between two steps around their own level, and finds the best further step among them.
    /// </summary>
    private (int Hour, double Gain) FitStretch(int start, int end)
    {
        var values = Deviations;
        var weights = usual.Weights;
        var persistence = usual.Persistence;
        var rest = 1 - persistence;

        // The level is fitted as a step at the start of the stretch.
        double levelSquares = weights[start];
        double levelProducts = weights[start] * values[start];
        for (var hour = start + 1; hour < end; hour++)
        {
            errors[hour] = values[hour] - persistence * values[hour - 1];
            levelSquares += weights[hour] * rest * rest;
            levelProducts += weights[hour] * rest * errors[hour];
        }
        var level = levelSquares > 0 ? levelProducts / levelSquares : 0;
        errors[start] = values[start] - level;

        (int Hour, double Gain) best = (0, 0);
        double laterSquares = 0;
        double laterProducts = 0;
        for (var hour = end - 1; hour > start; hour--)
        {
            var weight = weights[hour];
            errors[hour] -= rest * level;
            var error = errors[hour];
            var products = weight * error + laterProducts;

            // The level is fitted along with the step, so what their traces share does not count.
            var shared = weight * rest + laterSquares;
            var squares = weight + laterSquares - shared * shared / levelSquares;

            // A step in the last hour cannot be told from an outlier.
            if (products * products > best.Gain * squares && weight > 0 && laterSquares > 0 && squares > 1e-9 * weight)
                best = (hour, products * products / squares);
            laterSquares += weight * rest * rest;
            laterProducts += weight * rest * error;
        }
        return best;
    }

    /// <summary>
    /// Removes only the clearest outliers in one round, because an outlier distorts the fits of its neighbours and the level.
    /// </summary>
    private bool RemoveOutliers(double minGain)
    {
        List<(int Hour, double Size, double Gain)> found = [];
        var largestGain = 0.0;
        for (var hour = 0; hour < errors.Length; hour++)
        {
            var (size, gain) = FitOutlier(hour);
            if (gain > minGain && (hour == 0 || gain > FitOutlier(hour - 1).Gain) && gain >= FitOutlier(hour + 1).Gain)
            {
                found.Add((hour, size, gain));
                largestGain = Math.Max(largestGain, gain);
            }
        }
        foreach (var (hour, size, gain) in found)
            Deviations[hour] -= gain >= largestGain / 10 ? size : 0;
        return found.Count > 0;
    }

    private (double Size, double Gain) FitOutlier(int hour)
    {
        var weights = usual.Weights;
        var persistence = usual.Persistence;
        if (hour == errors.Length || weights[hour] == 0)
            return (0, 0);
        var products = weights[hour] * errors[hour];
        var squares = weights[hour];

        // Each stretch is fitted alone, so an outlier's trace ends where its stretch does.
        if (!endsStretch[hour])
        {
            products -= persistence * weights[hour + 1] * errors[hour + 1];
            squares += persistence * persistence * weights[hour + 1];
        }
        var size = products / squares;
        return (size, size * products);
    }
}
