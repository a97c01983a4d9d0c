using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Cleaning;

/// <summary>A series' season and AR(1) noise, estimated so that the outliers and shifts still in it do little harm.</summary>
/// <param name="Unit">The size of a large reading. Everything else is in this unit.</param>
/// <param name="Deviations">The series less its season. A missing hour has the level of its week.</param>
/// <param name="Persistence">The AR(1) coefficient: the share of a deviation that is left an hour later.</param>
/// <param name="Weights">One over the variance of each hour's one-step error, or 0 for a missing hour.</param>
internal sealed record UsualLoad(double Unit, double[] Deviations, double Persistence, double[] Weights)
{
    private const double MaxPersistence = 0.9;

    /// <summary>The noise is at least this large, so that one extra pulse on a very steady meter is not an outlier.</summary>
    private const double MinNoise = 0.01;

    /// <summary>A meter that usually reads zero gets this much noise, so that switching on now and then is not an outlier.</summary>
    private const double MinNoiseWhenIdle = 0.5;

    /// <summary>A deviation that occurs in more than one hour of fifty is normal for the load, however large it is.</summary>
    private const double UsualShare = 0.98;
    private const double NormalDeviateAtUsualShare = 2.326;

    /// <summary>Readings are clipped to this many units, so that their squares stay finite.</summary>
    private const double MaxUnits = 1e100;

    private const int MinBlock = 48;
    private const int NeighboursPooled = 2;

    /// <summary>
    /// Fits readings in which NaN is a missing hour. Returns null for a meter that is nearly always zero, whose rare use must not be
    /// cleaned away.
    /// </summary>
    public static UsualLoad? Fit(double[] measured, int period)
    {
        var unit = UsualLimit(measured);
        if (!double.IsNormal(unit))
            return null;
        var values = new double[measured.Length];
        for (var hour = 0; hour < values.Length; hour++)
            values[hour] = Math.Clamp(measured[hour] / unit, -MaxUnits, MaxUnits);

        // This is a median polish. Each week's own level is taken out first, or a shift would distort the season.
        var roughSeason = Season(values, period);
        var levels = BlockLevels(Subtract(values, roughSeason), period);
        var deviations = Subtract(values, Season(Subtract(values, levels), period));
        var noise = Subtract(deviations, levels);
        var persistence = Autocorrelation(noise);
        var isIdle = !roughSeason.AsSpan().ContainsAnyExcept(0, double.NaN);
        var weights = ErrorWeights(noise, persistence, period, isIdle ? MinNoiseWhenIdle : MinNoise);

        for (var hour = 0; hour < deviations.Length; hour++)
            deviations[hour] = double.IsNaN(deviations[hour]) ? levels[hour] : deviations[hour];
        return new UsualLoad(unit, deviations, persistence, weights);
    }

    private static double[] Season(double[] values, int period)
    {
        var season = new double[values.Length];
        var column = new double[values.Length / period + 1];
        for (var phase = 0; phase < period; phase++)
        {
            var count = 0;
            for (var hour = phase; hour < values.Length; hour += period)
                column[count++] = values[hour];
            var median = Quantile.Median(column.AsSpan(..count));
            for (var hour = phase; hour < values.Length; hour += period)
                season[hour] = median;
        }
        return season;
    }

    /// <summary>Overwrites each block of whole periods with its median. The oldest block takes the hours left over.</summary>
    private static double[] BlockLevels(double[] values, int period)
    {
        var length = (MinBlock + period - 1) / period * period;
        var level = 0.0;
        for (var end = values.Length; end >= length; end -= length)
        {
            var block = values.AsSpan((end < 2 * length ? 0 : end - length)..end);
            level = Quantile.Median(block) is var median && !double.IsNaN(median) ? median : level;
            block.Fill(level);
        }
        return values;
    }

    private static double Autocorrelation(double[] noise)
    {
        var limit = UsualLimit(noise);
        double products = 0;
        double squares = 0;
        double previous = double.NaN;
        foreach (var value in noise)
        {
            var clipped = Math.Clamp(value, -limit, limit);
            if (!double.IsNaN(clipped + previous))
            {
                products += clipped * previous;
                squares += previous * previous;
            }
            previous = clipped;
        }

        // The minimum noise is added, so that the rounding errors of an exact pattern do not set the coefficient.
        return Math.Clamp(products / (squares + MinNoise * MinNoise), 0, MaxPersistence);
    }

    private static double[] ErrorWeights(double[] noise, double persistence, int period, double minNoise)
    {
        // After a gap the previous hour is unknown, so the error has the whole variance of the noise.
        var shareAfterGap = 1 - persistence * persistence;
        bool FollowsGap(int hour) => hour == 0 || double.IsNaN(noise[hour - 1]);
        var errors = new double[noise.Length];
        for (var hour = 0; hour < errors.Length; hour++)
            errors[hour] = FollowsGap(hour) ? noise[hour] * Math.Sqrt(shareAfterGap) : noise[hour] - persistence * noise[hour - 1];

        var spreads = period > 1 ? SpreadByPhase(errors, period) : [1];
        for (var hour = 0; hour < errors.Length; hour++)
            errors[hour] /= spreads[hour % period];
        var scale = UsualLimit(errors) / NormalDeviateAtUsualShare;

        var weights = new double[noise.Length];
        for (var hour = 0; hour < weights.Length; hour++)
        {
            var spread = Math.Max(minNoise, scale * spreads[hour % period]);
            weights[hour] = double.IsNaN(noise[hour]) ? 0 : (FollowsGap(hour) ? shareAfterGap : 1) / (spread * spread);
        }
        return weights;
    }

    /// <summary>
    /// Estimates the noise at each phase, because working hours are far noisier than nights. Each phase leaves out its largest error,
    /// which may be an outlier.
    /// </summary>
    private static double[] SpreadByPhase(double[] errors, int period)
    {
        var variances = new double[period];
        for (var phase = 0; phase < period; phase++)
        {
            double others = 0;
            double largest = 0;
            double count = 0;
            for (var hour = phase; hour < errors.Length; hour += period)
            {
                var square = errors[hour] * errors[hour];
                if (!double.IsNaN(square))
                {
                    others += Math.Min(square, largest);
                    largest = Math.Max(square, largest);
                    count++;
                }
            }
            variances[phase] = others / Math.Max(1, count - 1);
        }

        // A few weeks can make a phase look calm by chance, so none is calmer than its neighbours or the typical phase.
        var min = Math.Max(MinNoise * MinNoise, Quantile.Median([.. variances]));
        var spreads = new double[period];
        for (var phase = 0; phase < period; phase++)
        {
            var pooled = 0.0;
            for (var offset = -NeighboursPooled; offset <= NeighboursPooled; offset++)
                pooled += variances[Cycle.Phase(phase + offset, period)] / (2 * NeighboursPooled + 1);
            spreads[phase] = Math.Sqrt(Math.Max(min, Math.Max(pooled, variances[phase])));
        }
        return spreads;
    }

    private static double UsualLimit(double[] values)
    {
        var sizes = new double[values.Length];
        for (var hour = 0; hour < sizes.Length; hour++)
            sizes[hour] = Math.Abs(values[hour]);
        return Quantile.Of(sizes, UsualShare);
    }

    private static double[] Subtract(double[] values, double[] part)
    {
        var rest = new double[values.Length];
        for (var hour = 0; hour < rest.Length; hour++)
            rest[hour] = values[hour] - part[hour];
        return rest;
    }
}
