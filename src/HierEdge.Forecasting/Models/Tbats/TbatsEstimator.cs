using HierEdge.Forecasting.Models.Arima;
using HierEdge.Forecasting.Models.Ets;
using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Models.Tbats;

/// <summary>A form, its parameters as <see cref="TbatsEstimator"/> lays them out, and its AICc up to a constant.</summary>
internal sealed record TbatsFit(TbatsForm Form, double[] Point, double Aicc);

/// <summary>
/// Fits one form to one series by conditional least squares. The waves start from a decomposition of the series, and are not searched.
/// </summary>
internal sealed class TbatsEstimator(TbatsSeries series, TbatsForm form)
{
    // These are indexes into the searched point. Beta is a share of alpha, and a gamma is the sum over its season's waves.
    private const int Alpha = 0;
    private const int BetaShare = 1;
    private const int Phi = 2;
    private const int DayGamma = 3;
    private const int WeekGamma = 5;
    private const int Level = 7;
    private const int Slope = 8;
    private const int FirstArma = 9;

    private readonly TbatsFilter filter = new(series.Harmonics, form);
    private readonly double[] errors = new double[series.Values.Length];
    private readonly double[] scratch = new double[series.Values.Length];

    /// <summary>Returns a point with steady seasons and uncorrelated errors.</summary>
    public double[] Start(double alpha)
    {
        var point = new double[FirstArma];
        point[Alpha] = alpha;
        point[Phi] = form.Trend == EtsTrend.Damped ? 0.95 : 1;
        return WithStartingStates(point);
    }

    /// <summary>Returns the errors of the level, slope and waves, before their ARMA process is taken out.</summary>
    public double[] CorrelatedErrors(double[] point)
    {
        filter.Start(Smoothing(point), point[Level], point[Slope], series.Waves);
        filter.Smooth(series.Values, errors);
        return errors;
    }

    public TbatsFit Score(double[] point)
    {
        var search = new BoundedLeastSquares(Residuals, errors.Length, []);
        var states = series.Harmonics.In(form).Sum(series.Harmonics.States) + form.Errors.Count;
        var parameters = 1 + Unknowns(seasonsMove: true).Count + (form.Lambda == 1 ? 0 : 1);
        return new TbatsFit(form, point, Likelihood.Aicc(search.SumOfSquares(point), errors.Length, parameters + states));
    }

    /// <summary>Searches from starts that have steady seasons. If moving seasons turn out unstable, the seasons are kept steady.</summary>
    public TbatsFit Fit(params double[][] starts)
    {
        var point = Minimize(Unknowns(seasonsMove: true), starts);
        if (!IsStable(point))
            point = Minimize(Unknowns(seasonsMove: false), starts);
        return Score(point);
    }

    /// <summary>
    /// Forecasts with a fitted point. It may come from another stretch, so the starting level and slope are fitted again.
    /// </summary>
    public double[] Forecast(double[] point, int horizon)
    {
        point = Minimize(StartingStates(), [WithStartingStates(point)]);
        return filter.Forecast(new ArmaFilter(ArmaAt(point)).Forecast(CorrelatedErrors(point), horizon));
    }

    public TbatsSmoothing Smoothing(double[] point)
    {
        (double, double) Gamma(int place, int waves) => (point[place] / Math.Max(1, waves), point[place + 1] / Math.Max(1, waves));
        var day = Gamma(DayGamma, form.DayHarmonics);
        var week = Gamma(WeekGamma, form.WeekHarmonics);
        return new TbatsSmoothing(point[Alpha], point[Alpha] * point[BetaShare], point[Phi], day, week);
    }

    /// <summary>Returns the same point with steady seasons.</summary>
    public static double[] WithSteadySeasons(double[] point) => [.. point[..DayGamma], 0, 0, 0, 0, .. point[Level..]];

    private double[] WithStartingStates(double[] point)
    {
        double[] copy = [.. point];
        copy[Slope] = form.Trend == EtsTrend.Additive ? (series.Trend[^1] - series.Trend[0]) / (errors.Length - 1) : 0;
        copy[Level] = series.Trend[0] - copy[Slope];
        return copy;
    }

    private double[] Minimize(IEnumerable<Unknown> unknowns, double[][] starts)
    {
        var search = new BoundedLeastSquares(Residuals, errors.Length, [.. unknowns]);
        return search.SumOfSquares(starts[0]) <= Likelihood.MinMeanSquare * errors.Length ? starts[0] : search.Minimize(starts);
    }

    private IEnumerable<Unknown> StartingStates() => form.Trend == EtsTrend.None ? [new(Level)] : [new(Level), new(Slope)];

    private List<Unknown> Unknowns(bool seasonsMove)
    {
        List<Unknown> unknowns = [new(Alpha, 0, 1.3), .. StartingStates(), .. form.Errors.Unknowns(FirstArma)];
        if (form.Trend != EtsTrend.None)
            unknowns.Add(new(BetaShare, 0, 1));
        if (form.Trend == EtsTrend.Damped)
            unknowns.Add(new(Phi, 0.8, 0.98));
        if (seasonsMove && form.DayHarmonics > 0)
            unknowns.AddRange([new(DayGamma, 0, 1), new(DayGamma + 1, -1, 1)]);
        if (seasonsMove && form.WeekHarmonics > 0)
            unknowns.AddRange([new(WeekGamma, 0, 1), new(WeekGamma + 1, -1, 1)]);
        return unknowns;
    }

    private Arma ArmaAt(double[] point) => new(form.Errors, point.AsSpan(FirstArma), period: 1);

    private void Residuals(double[] point, double[] residuals) =>
        ArmaAt(point).ConditionalErrors(CorrelatedErrors(point), residuals, scratch);

    /// <summary>
    /// Whether a value's influence fades: it must weigh less on forecasts one to two history lengths later than on earlier ones.
    /// </summary>
    private bool IsStable(double[] point)
    {
        var weights = new double[2 * errors.Length + 1];
        weights[0] = 1;
        filter.Start(Smoothing(point), 0, 0, new (double, double)[series.Waves.Length]);
        filter.Smooth(weights, weights);
        return weights[^errors.Length..].Sum(weight => weight * weight) <= weights[1..^errors.Length].Sum(weight => weight * weight);
    }
}
