using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Cleaning;

/// <summary>Where a value lies among a meter's other readings.</summary>
internal enum LoadLevel
{
    /// <summary>Zero, or under half of the meter's base load.</summary>
    Off,
    Low,
    High,
}

/// <summary>What a meter did in the four weeks before and after a flat run.</summary>
internal sealed class RunContext
{
    private const int Weeks = 4;

    /// <summary>Two levels count as one if they differ by less than this share of the meter's peak.</summary>
    private const double SameLevelShareOfPeak = 0.02;

    /// <summary>A smaller submeter cannot be seen in its mains meter.</summary>
    private const double MinShareOfMains = 0.1;

    private readonly double[] kwh;
    private readonly FlatRun run;
    private readonly int first, end;
    private readonly Lazy<double[]> readings;
    private readonly Lazy<(double Base, double Peak)> range;

    /// <param name="kwh">The meter's column.</param>
    /// <param name="holds">See <see cref="Holds"/>. These are the holds of the whole column.</param>
    /// <param name="run">The run to judge.</param>
    public RunContext(double[] kwh, List<FlatRun> holds, FlatRun run)
    {
        this.kwh = kwh;
        this.run = run;
        first = Math.Max(0, run.Start - Weeks * Cycle.Week);
        end = Math.Min(kwh.Length, run.End + Weeks * Cycle.Week);
        Holds = holds.FindAll(hold => hold.End > first && hold.Start < end && hold.Start != run.Start);
        readings = new(() => [.. Rows.Select(row => kwh[row])]);
        range = new(() =>
        {
            var sizes = Array.ConvertAll(Readings, Math.Abs);
            return (Quantile.Of(sizes, 0.05), Quantile.Of(sizes, 0.95));
        });
    }

    /// <summary>The other times at which the meter read zero, or held a value for some hours.</summary>
    public List<FlatRun> Holds { get; }

    /// <summary>The readings outside the run.</summary>
    public double[] Readings => readings.Value;

    /// <summary>The rows of <see cref="Readings"/>.</summary>
    public IEnumerable<int> Rows => Enumerable.Range(first, run.Start - first).Concat(Enumerable.Range(run.End, end - run.End))
        .Where(row => !double.IsNaN(kwh[row]));

    public LoadLevel LevelOf(double value) =>
        Math.Abs(value) <= range.Value.Base / 2 ? LoadLevel.Off
        : Math.Abs(value) <= (range.Value.Base + range.Value.Peak) / 2 ? LoadLevel.Low
        : LoadLevel.High;

    public bool IsSameLevel(double value, double other) => Math.Abs(value - other) <= SameLevelShareOfPeak * range.Value.Peak;

    /// <summary>The share of the readings that lie in holds of at least so many hours.</summary>
    public double ShareHeldFor(int hours) => (double)Holds.Where(hold => hold.Hours >= hours)
        .Sum(hold => Math.Min(hold.Hours, Math.Min(hold.End, end) - Math.Max(hold.Start, first))) / Readings.Length;

    /// <summary>Whether the same hours of the other weeks were mostly flat too, at a like level. Null if none of them is known.</summary>
    public bool? IsFlatInOtherWeeks()
    {
        var hours = Math.Min(run.End - run.Start, Cycle.Week);
        var known = 0;
        var flat = 0;
        for (var shift = Cycle.Week; shift <= Weeks * Cycle.Week; shift += Cycle.Week)
        {
            Compare(run.Start - shift);
            Compare(run.End - hours + shift);
        }
        return known == 0 ? null : 2 * flat >= known;

        void Compare(int start)
        {
            var rows = Math.Clamp(start, 0, kwh.Length)..Math.Clamp(start + hours, 0, kwh.Length);
            var values = Array.FindAll(kwh[rows], double.IsFinite);
            if (2 * values.Length < hours)
                return;
            var median = Quantile.Median(values);
            known++;
            if (LevelOf(median) == LevelOf(run.Kwh) && values.Count(value => FlatRun.AreEqual(median, value)) >= 0.95 * values.Length)
                flat++;
        }
    }

    /// <summary>Whether a mains meter was lower during the run by most of what this meter uses at those hours of the week.</summary>
    public bool IsDropSeenIn(double[]? mains)
    {
        if (mains is null)
            return false;
        var usual = Rows.Where(row => !double.IsNaN(mains[row])).GroupBy(row => row % Cycle.Week)
            .ToDictionary(rows => rows.Key, rows => (Own: rows.Average(row => kwh[row]), Mains: rows.Average(row => mains[row])));
        double ownDrop = 0, mainsDrop = 0, mainsKwh = 0;
        for (var row = run.Start; row < run.End; row++)
        {
            if (double.IsNaN(mains[row]) || !usual.TryGetValue(row % Cycle.Week, out var hour))
                continue;
            ownDrop += hour.Own - run.Kwh;
            mainsDrop += hour.Mains - mains[row];
            mainsKwh += Math.Abs(hour.Mains);
        }
        return ownDrop > MinShareOfMains * mainsKwh && mainsDrop > ownDrop / 2;
    }
}
