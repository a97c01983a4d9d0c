using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Tables.Meaning;

/// <summary>A series as energy in each hour, day or month. In this form, series of any kind and unit can be compared.</summary>
/// <param name="Series">The series, with the node that the user gave it, if any.</param>
/// <param name="Node">The node that the series has so far.</param>
/// <param name="Kwh">Gives the energy in each step, with NaN for a missing one, and without a copy.</param>
/// <param name="RoundingKwh">How far rounding in the file can have moved one step's energy.</param>
internal sealed record MeterAmounts(ValueSeries Series, string Node, Func<ReadOnlySpan<double>> Kwh, double RoundingKwh)
{
    /// <summary>Fewer steps than this agree by chance.</summary>
    public const int MinSteps = 6;

    /// <summary>The share of steps in which a relation must hold. The rest allows for a few corrected or faulty readings.</summary>
    private const double MinShare = 0.97;

    public double Total { get; } = SumOf(Kwh());

    /// <summary>Whether the energy changes by more than its rounding. Steady loads equal or sum each other by chance.</summary>
    public bool Varies { get; } = RangeOf(Kwh()) is var (min, max) && max - min > 4 * RoundingKwh + 1e-9;

    public bool RunsBackwards => RangeOf(Kwh()).Min < 0;

    public bool IsAbove(MeterAmounts other) => Node == NodePath.Root || other.Node.StartsWith($"{Node}/", StringComparison.Ordinal);

    public static double[] Sum(IReadOnlyList<MeterAmounts> parts)
    {
        var sum = new double[parts[0].Kwh().Length];
        foreach (var part in parts)
        {
            var kwh = part.Kwh();
            for (var step = 0; step < sum.Length; step++)
                sum[step] += kwh[step];
        }
        return sum;
    }

    /// <summary>Whether this is the sum of the parts times a factor, apart from rounding. The parts may be some steps later.</summary>
    public bool IsSumOf(IReadOnlyList<MeterAmounts> parts, double factor = 1, int lag = 0)
    {
        var rounding = RoundingKwh + Math.Abs(factor) * parts.Sum(part => part.RoundingKwh);
        var kwh = Kwh();
        var (compared, misses) = (0, 0);
        var (excess, distance, size) = (0.0, 0.0, 0.0);
        for (var step = Math.Max(-lag, 0); step < kwh.Length - Math.Max(lag, 0) && misses <= 8 + compared / 4; step++)
        {
            var difference = kwh[step];
            for (var part = 0; part < parts.Count; part++)
                difference -= factor * parts[part].Kwh()[step + lag];
            if (double.IsNaN(difference) || (kwh[step] == 0 && difference == 0))
                continue;
            compared++;
            if (Math.Abs(difference) > rounding + Math.Abs(kwh[step]) * (factor == 1 ? 1e-9 : 1e-3))
                misses++;
            else
                (excess, distance, size) = (excess + difference, distance + Math.Abs(difference), size + Math.Abs(kwh[step]));
        }

        // Rounding goes both ways and is small. A difference that is mostly on one side is a small load.
        return compared >= MinSteps && compared - misses >= MinShare * compared
            && (distance <= 1e-3 * size || (Math.Abs(excess) <= distance / 2 && distance <= size / 10));
    }

    /// <summary>Whether this is nearly always as large as the sum of the parts, within the few percent that meters differ by.</summary>
    public bool Covers(IReadOnlyList<MeterAmounts> parts)
    {
        var rounding = RoundingKwh + parts.Sum(part => part.RoundingKwh);
        var shortfalls = Sum(parts).Select((sum, step) => 0.95 * sum - rounding - Kwh()[step]).Where(double.IsFinite).ToList();
        return shortfalls.Count > 0 && shortfalls.Count(shortfall => shortfall <= 0) >= 0.9 * shortfalls.Count && RatioTo(parts) >= 0.95;
    }

    /// <summary>The ratio of the energies, over the steps in which all have a value. The parts may be some steps later.</summary>
    public double RatioTo(IReadOnlyList<MeterAmounts> parts, int lag = 0)
    {
        var (own, others) = (0.0, 0.0);
        foreach (var (step, sum) in Sum(parts).Index())
        {
            if (step >= lag && step - lag < Kwh().Length && !double.IsNaN(sum + Kwh()[step - lag]))
                (own, others) = (own + Kwh()[step - lag], others + sum);
        }
        return own / others;
    }

    private static double SumOf(ReadOnlySpan<double> kwh)
    {
        var sum = 0.0;
        foreach (var each in kwh)
            sum += double.IsNaN(each) ? 0 : each;
        return sum;
    }

    private static (double Min, double Max) RangeOf(ReadOnlySpan<double> kwh)
    {
        var (min, max) = (double.MaxValue, double.MinValue);
        foreach (var each in kwh)
            (min, max) = (each < min ? each : min, each > max ? each : max);
        return (min, max);
    }
}
