using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Intervals;

/// <summary>How large a node's errors tend to be: a size for each slot of the day, times a factor for how far ahead it is.</summary>
internal sealed class ErrorSize
{
    // A slot has only a few dozen errors, so its size is blended with those of the hours beside it and with the node's mean.
    private const double NeighbourWeight = 0.5;
    private const double MeanWeight = 0.1;

    // Past the longest trial, errors are taken to grow with the fourth root of the horizon.
    private const double GrowthPerDoubling = 1.19;

    private readonly double[] kwhBySlot;
    private readonly double[] factorByLead;

    public ErrorSize(ReadOnlySpan<ForecastError> errors)
    {
        kwhBySlot = BySlot(errors);
        factorByLead = ByLead(errors, kwhBySlot);
    }

    public double Kwh(byte slot, byte lead) => kwhBySlot[slot] * factorByLead[lead];

    private static double[] BySlot(ReadOnlySpan<ForecastError> errors)
    {
        var sums = new double[ForecastError.Slots];
        var weights = new double[ForecastError.Slots];
        foreach (var error in errors)
        {
            sums[error.Slot] += error.Weight * Math.Abs(error.Kwh);
            weights[error.Slot] += error.Weight;
        }

        var meanSum = MeanWeight * sums.Average();
        var meanWeight = MeanWeight * weights.Average();
        var sizes = new double[ForecastError.Slots];
        for (var slot = 0; slot < sizes.Length; slot++)
        {
            var midnight = slot - slot % Cycle.Day;
            var before = midnight + Cycle.Phase(slot - 1, Cycle.Day);
            var after = midnight + (slot + 1) % Cycle.Day;
            sizes[slot] = (sums[slot] + NeighbourWeight * (sums[before] + sums[after]) + meanSum)
                / (weights[slot] + NeighbourWeight * (weights[before] + weights[after]) + meanWeight);
        }
        return sizes;
    }

    private static double[] ByLead(ReadOnlySpan<ForecastError> errors, double[] kwhBySlot)
    {
        var seen = new double[ForecastError.Leads];
        var expected = new double[ForecastError.Leads];
        foreach (var error in errors)
        {
            seen[error.Lead] += error.Weight * Math.Abs(error.Kwh);
            expected[error.Lead] += error.Weight * kwhBySlot[error.Slot];
        }

        // Errors should not shrink with distance, so leads whose errors do are pooled (isotonic regression).
        var factors = new double[ForecastError.Leads];
        var known = Array.FindLastIndex(expected, kwh => kwh > 0) + 1;
        for (var first = 0; first < known;)
        {
            var lowest = double.PositiveInfinity;
            var end = known;
            double seenSum = 0;
            double expectedSum = 0;
            for (var last = first; last < known; last++)
            {
                seenSum += seen[last];
                expectedSum += expected[last];
                if (seenSum > 0 && seenSum / expectedSum <= lowest)
                {
                    lowest = seenSum / expectedSum;
                    end = last + 1;
                }
            }
            factors.AsSpan(first..end).Fill(double.IsFinite(lowest) ? lowest : 1);
            first = end;
        }
        for (var lead = known; lead < factors.Length; lead++)
            factors[lead] = lead == 0 ? 1 : factors[lead - 1] * GrowthPerDoubling;
        return factors;
    }
}
