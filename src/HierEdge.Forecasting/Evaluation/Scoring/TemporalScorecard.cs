using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Pipelines;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Evaluation.Scoring;

/// <summary>The skill score of Ben Taieb (2017), section 5.3: one method's squared errors so far, by block size and leaf.</summary>
internal sealed class TemporalScorecard(ForecastMethod method, Hierarchy hierarchy)
{
    private const int Resamples = 1000;
    private const double Rounding = 1e-10;

    private readonly (double Own, double Base, double Measured)[][] squares =
        [.. DayBlocks.Sizes.Select(_ => new (double, double, double)[hierarchy.Count])];
    private long hours;
    private long unadjustedHours;

    public void Add(IReadOnlyList<BaseForecast> baseForecasts, IReadOnlyList<NodeForecast> forecasts, double[][] actual)
    {
        foreach (var leaf in hierarchy.Leaves)
        {
            if (baseForecasts[leaf].BySize is not { } bySize)
                continue;
            hours += actual[leaf].Length;
            unadjustedHours += baseForecasts[leaf].Kwh.Zip(bySize[^1]).Count(hour => hour.First == hour.Second);
            foreach (var (sizeIndex, size) in DayBlocks.Sizes.Index())
            {
                var blocks = DayBlocks.Sum(actual[leaf], size)
                    .Zip(DayBlocks.Sum([.. forecasts[leaf].Kwh], size), DayBlocks.Sum(bySize[sizeIndex], size));
                foreach (var (measured, own, alone) in blocks.Where(block => !double.IsNaN(block.First)))
                {
                    // The reconciled forecast was clipped at zero, so the base forecast is clipped too, to keep the comparison fair.
                    var benchmark = own < 0 || measured < 0 ? alone : Math.Max(0, alone);
                    squares[sizeIndex][leaf].Own += (measured - own) * (measured - own);
                    squares[sizeIndex][leaf].Base += (measured - benchmark) * (measured - benchmark);
                    squares[sizeIndex][leaf].Measured += measured * measured;
                }
            }
        }
    }

    public IEnumerable<TemporalScore> Scores() => DayBlocks.Sizes.Select((size, sizeIndex) =>
    {
        // Leaves that are forecast almost exactly, such as a timer, are left out, because their ratios would dominate the mean.
        double[] skills = [.. squares[sizeIndex].Where(sums => sums.Measured > 0 && sums.Base > Rounding * sums.Measured)
            .Select(sums => 100 * (1 - sums.Own / sums.Base))];
        return new TemporalScore(method, size)
        {
            SkillPercent = skills.Length > 0 ? skills.Average() : null,
            StandardErrorPercent = skills.Length > 1 ? StandardError(skills) : null,
            UnadjustedHours = hours > 0 ? (double)Cycle.Day * unadjustedHours / hours : null,
        };
    }).Reverse();

    private static double StandardError(double[] values)
    {
        var random = new Random(1);
        double[] means = [.. Enumerable.Range(0, Resamples).Select(_ => random.GetItems(values, values.Length).Average())];
        var centre = means.Average();
        return Math.Sqrt(means.Sum(mean => (mean - centre) * (mean - centre)) / (Resamples - 1));
    }
}
