using System.Buffers;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Intervals;

/// <summary>
/// The 10th and 90th percentile of each hour of a forecast. Past errors are divided by their usual size for that time of day and distance
/// ahead, and the percentiles of those ratios are scaled back. No distribution is assumed.
/// </summary>
internal sealed record Band(double[] P10, double[] P90)
{
    private const int MinErrors = 12;
    private const double HalfLifeHours = 2 * Cycle.Week;

    // The band is widened, because sizes and percentiles come from the same errors, and because buildings change.
    private const double WideningFactor = 1.15;

    /// <summary>Learns a band from the errors of the trials. Returns null if they cover too few measured hours.</summary>
    /// <param name="forecast">The real forecast, which starts where <paramref name="measured"/> ends.</param>
    /// <param name="trials">Earlier forecasts by the same model.</param>
    /// <param name="measured">The readings. An hour of NaN is not scored.</param>
    /// <param name="staleHours">The hours to add to every distance ahead, for a meter that has long been silent.</param>
    public static Band? FromTrials(Trial forecast, IReadOnlyList<Trial> trials, double[] measured, int staleHours)
    {
        var buffer = ArrayPool<ForecastError>.Shared.Rent(trials.Sum(trial => trial.Kwh.Length));
        var errors = CollectErrors(trials, measured, buffer);
        var band = errors.Length < MinErrors ? null : FromErrors(forecast, errors, staleHours);
        ArrayPool<ForecastError>.Shared.Return(buffer);
        return band;
    }

    private static Band FromErrors(Trial forecast, ReadOnlySpan<ForecastError> errors, int staleHours)
    {
        var size = new ErrorSize(errors);
        var (low, high) = Percentiles(errors, size);
        var slots = ForecastError.SlotsOf(forecast);
        var band = new Band(new double[slots.Length], new double[slots.Length]);
        for (var step = 0; step < slots.Length; step++)
        {
            var kwh = WideningFactor * size.Kwh(slots[step], ForecastError.LeadOf(staleHours + step));
            band.P10[step] = forecast.Kwh[step] + low * kwh;
            band.P90[step] = forecast.Kwh[step] + high * kwh;
        }
        return band;
    }

    /// <summary>Returns a band of half the forecast on either side, for a meter that is too new to have errors.</summary>
    public static Band Guess(double[] kwh) =>
        new(Array.ConvertAll(kwh, value => value - Math.Abs(value) / 2), Array.ConvertAll(kwh, value => value + Math.Abs(value) / 2));

    /// <summary>Widens the band to include a reconciled forecast, and cuts it off at zero for a node that cannot export.</summary>
    public Band Around(double[] kwh, bool isSigned)
    {
        var band = new Band(new double[kwh.Length], new double[kwh.Length]);
        for (var hour = 0; hour < kwh.Length; hour++)
        {
            band.P10[hour] = Math.Min(kwh[hour], isSigned ? P10[hour] : Math.Max(0, P10[hour]));
            band.P90[hour] = Math.Max(kwh[hour], P90[hour]);
        }
        return band;
    }

    private static Span<ForecastError> CollectErrors(IReadOnlyList<Trial> trials, double[] measured, Span<ForecastError> errors)
    {
        var count = 0;
        var growthPerHour = Math.Pow(2, 1 / HalfLifeHours);
        foreach (var trial in trials)
        {
            var slots = ForecastError.SlotsOf(trial);
            var weight = Math.Pow(growthPerHour, trial.Origin - measured.Length);
            for (var step = 0; step < Math.Min(trial.Kwh.Length, measured.Length - trial.Origin); step++, weight *= growthPerHour)
            {
                var kwh = measured[trial.Origin + step] - trial.Kwh[step];
                if (!double.IsNaN(kwh))
                    errors[count++] = new ForecastError(kwh, (float)weight, ForecastError.LeadOf(step), slots[step]);
            }
        }
        return errors[..count];
    }

    private static (double Low, double High) Percentiles(ReadOnlySpan<ForecastError> errors, ErrorSize size)
    {
        var ratios = new RatioHistogram();
        foreach (var error in errors)
            ratios.Add(error.Kwh == 0 ? 0 : error.Kwh / size.Kwh(error.Slot, error.Lead), error.Weight);
        var low = ratios.Quantile(0.1);
        var high = ratios.Quantile(0.9);

        // A bias over a few weeks only partly repeats in the next week, so half of it is taken out.
        var bias = (low + high) / 2;
        return (low - bias / 2, high - bias / 2);
    }
}
