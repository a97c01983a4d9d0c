using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Reconciliation.Temporal;

/// <summary>
/// Finds what to add to a day's hourly forecasts so that they agree with the forecasts of its blocks, after Ben Taieb, "Sparse and smooth
/// adjustments for coherent forecasts in temporal aggregation of time series" (2017). It assumes unbiased forecasts.
/// </summary>
internal sealed class DayAdjuster
{
    // Row i penalises the step from hour i to hour i + 1, and row Steps + i the hour i itself.
    private const int Steps = Cycle.Day - 1;
    private const int Rows = Steps + Cycle.Day;

    // K is the summing matrix, W the covariance and D the penalised rows. These fields hold the columns of W⁻¹K, and H = K'W⁻¹K.
    private readonly double[][] weighedHours;
    private readonly Cholesky normal;

    // These fields hold ½H⁻¹D', and the dual problem, whose matrix is D times that.
    private readonly double[][] pulls;
    private readonly BoxQuadratic dual;

    private DayAdjuster(double[][] weighedHours, Cholesky normal)
    {
        this.weighedHours = weighedHours;
        this.normal = normal;
        pulls = [.. Enumerable.Range(0, Rows).Select(row => Solved(normal, [.. Hours(hour => Penalised(Unit(hour))[row] / 2)]))];
        dual = new BoxQuadratic(Array.ConvertAll(pulls, Penalised));
    }

    /// <summary>Returns null unless the covariance of a day's errors is positive definite.</summary>
    public static DayAdjuster? Create(double[][] covariance)
    {
        if (Factored(covariance) is not { } factor)
            return null;
        double[][] sums = [.. Hours(hour => DayBlocks.OfHours(Unit(hour)))];
        var weighed = Array.ConvertAll(sums, column => Solved(factor, [.. column]));
        var normal = Factored(Array.ConvertAll(weighed, row => Array.ConvertAll(sums, column => RowMath.Dot(row, column))));
        return normal is null ? null : new DayAdjuster(weighed, normal);
    }

    /// <summary>Returns the generalised least-squares adjustment of each hour, for a day's vector of base forecasts.</summary>
    public double[] MinT(double[] day)
    {
        double[] disagreement = [.. day];
        RowMath.AddScaled(disagreement, -1, DayBlocks.OfHours(day.AsSpan(DayBlocks.FirstHour)));
        return Solved(normal, Array.ConvertAll(weighedHours, row => RowMath.Dot(row, disagreement)));
    }

    /// <summary>
    /// Applies the sparse fused adaptive lasso to MinT's adjustments. Small ones are pulled to zero, and similar neighbours together. It
    /// is solved exactly through its dual, which has only bounds. Returns null if the rounds run out.
    /// </summary>
    public double[]? Sfal(double[] minT, Penalties penalties, int maxRounds = 500)
    {
        var sizes = Penalised(minT);
        double[] bounds = [.. sizes.Select((size, row) =>
            (row < Steps ? penalties.Fusion : penalties.Lasso) is > 0 and var penalty ? penalty / Math.Abs(size) : 0)];
        if (dual.Minimise(sizes, bounds, maxRounds) is not { } forces)
            return null;

        double[] adjustments = [.. minT];
        for (var row = 0; row < Rows; row++)
            RowMath.AddScaled(adjustments, -forces[row], pulls[row]);
        var rounding = 1e-7 * minT.Max(Math.Abs);
        return Array.ConvertAll(adjustments, kwh => Math.Abs(kwh) > rounding ? kwh : 0);
    }

    private static double[] Penalised(double[] hours) => [.. hours.Zip(hours.Skip(1), (one, next) => next - one), .. hours];

    private static IEnumerable<T> Hours<T>(Func<int, T> make) => Enumerable.Range(0, Cycle.Day).Select(make);

    private static double[] Unit(int hour) => [.. Hours(other => other == hour ? 1.0 : 0)];

    private static Cholesky? Factored(double[][] matrix)
    {
        var factor = new Cholesky();
        return matrix.All(row => factor.TryAppend(row, minPivot: 0)) ? factor : null;
    }

    private static double[] Solved(Cholesky factor, double[] values)
    {
        factor.Solve(values);
        return values;
    }
}

/// <summary>The paper's λ1 and λ2. The adaptive weights leave them without a unit.</summary>
internal sealed record Penalties(double Fusion, double Lasso);
