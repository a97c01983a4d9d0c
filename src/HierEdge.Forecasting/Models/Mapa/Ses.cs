namespace HierEdge.Forecasting.Models.Mapa;

/// <summary>Simple exponential smoothing, at the least-squares optimum over alpha and the initial level.</summary>
internal static class Ses
{
    public const double MinAlpha = 0.0001;
    public const double MaxAlpha = 0.9999;
    private const int GridSteps = 24;
    private const int Refinements = 14;
    private const double GoldenRatio = 0.6180339887498949;

    /// <summary>
    /// Finds the best alpha. The error can have several minima, so each local minimum on a grid is refined, and the lowest is used.
    /// </summary>
    public static SesFit Fit(ReadOnlySpan<double> series)
    {
        Span<SesFit> grid = stackalloc SesFit[GridSteps + 1];
        for (var step = 0; step <= GridSteps; step++)
        {
            // The grid is finest at small alphas, where the error changes fastest.
            var share = (double)step / GridSteps;
            grid[step] = FitAt(series, MinAlpha + (MaxAlpha - MinAlpha) * share * share);
        }

        var best = grid[0];
        for (var step = 0; step <= GridSteps; step++)
        {
            var left = grid[Math.Max(step - 1, 0)];
            var here = grid[step];
            var right = grid[Math.Min(step + 1, GridSteps)];
            if ((step == 0 || here.SquaredError < left.SquaredError) && here.SquaredError <= right.SquaredError)
                best = Better(best, Better(here, Refine(series, left.Alpha, right.Alpha)));
        }
        return best;
    }

    /// <summary>Fits the initial level for a given alpha. Each error is linear in that level, so one pass is enough.</summary>
    public static SesFit FitAt(ReadOnlySpan<double> series, double alpha)
    {
        // Smooth from the first value. Moving that start by x would move the current level by x * memory.
        double level = series[0];
        double memory = 1;
        double errorSquares = 0;
        double errorTimesMemory = 0;
        double memorySquares = 0;
        foreach (var value in series)
        {
            var error = value - level;
            errorSquares += error * error;
            errorTimesMemory += error * memory;
            memorySquares += memory * memory;
            level += alpha * error;
            memory = memory > 1e-20 ? memory * (1 - alpha) : 0; // Stops short of the slow subnormal numbers.
        }
        var shift = errorTimesMemory / memorySquares;
        return new SesFit(alpha, level + shift * memory, errorSquares - shift * errorTimesMemory);
    }

    /// <summary>Narrows down a minimum by golden-section search.</summary>
    private static SesFit Refine(ReadOnlySpan<double> series, double low, double high)
    {
        var lower = FitAt(series, high - GoldenRatio * (high - low));
        var upper = FitAt(series, low + GoldenRatio * (high - low));
        for (var round = 0; round < Refinements; round++)
        {
            if (lower.SquaredError <= upper.SquaredError)
            {
                high = upper.Alpha;
                upper = lower;
                lower = FitAt(series, high - GoldenRatio * (high - low));
            }
            else
            {
                low = lower.Alpha;
                lower = upper;
                upper = FitAt(series, low + GoldenRatio * (high - low));
            }
        }
        return Better(lower, upper);
    }

    private static SesFit Better(SesFit first, SesFit second) => second.SquaredError < first.SquaredError ? second : first;
}

/// <summary>A smoothing parameter, the level after the last value, and the sum of squared one-step errors.</summary>
internal readonly record struct SesFit(double Alpha, double Level, double SquaredError);
