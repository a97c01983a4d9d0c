using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Ets;

/// <summary>
/// One form fitted to one series by maximum likelihood, which for both kinds of error is a least-squares problem.
/// The initial season is a classical decomposition's and is not searched, so there are six unknowns at most, at any period.
/// </summary>
internal sealed class EtsFit
{
    // These are indexes into the searched point. Beta is a share of alpha, and gamma of 1 - alpha, so each has fixed bounds.
    private const int Alpha = 0;
    private const int BetaShare = 1;
    private const int GammaShare = 2;
    private const int Phi = 3;
    private const int Level = 4;
    private const int Slope = 5;
    private const int FirstIndex = 6;
    private const int EarlyPeriods = 4;
    private const double Margin = 0.0001;

    private readonly double[] series;
    private readonly double unit;
    private readonly double[] indices;
    private readonly EtsState state;
    private readonly double[] best;

    /// <summary>
    /// A seasonal form needs two periods, and a multiplicative one positive values. Given an earlier fit of the same form, it keeps
    /// that one's smoothing and finds only the initial states.
    /// </summary>
    public EtsFit(ReadOnlySpan<double> values, EtsForm form, int period, EtsFit? earlier = null)
    {
        // The series is divided by its typical value, so that no step size or tolerance depends on the user's unit.
        series = values.ToArray();
        unit = series.Average(Math.Abs) is > 0 and var size ? size : 1;
        for (var t = 0; t < series.Length; t++)
            series[t] /= unit;

        Form = form;
        indices = new double[form.Season == EtsSeason.None ? 1 : period];
        state = new EtsState(indices, form.Season == EtsSeason.Multiplicative);

        var unknowns = Unknowns().Where(unknown => earlier is null || unknown.Place >= Level);
        var search = new BoundedLeastSquares(Residuals, series.Length, [.. unknowns]);
        best = search.Minimize(Seasons().SelectMany(season => Starts(season, earlier?.best[..Level])));

        // This pass also leaves the state at the end of the series.
        Aicc = Likelihood.Aicc(search.SumOfSquares(best), series.Length, form.ParameterCount(period));
    }

    public EtsForm Form { get; }

    /// <summary>The AICc, up to a constant that all forms share on this series. It is infinite if the form does not fit at all.</summary>
    public double Aicc { get; }

    public EtsSmoothing Smoothing => state.Smoothing;

    public EtsComponents Forecast(int horizon) => state.Forecast(horizon, unit);

    private IEnumerable<Unknown> Unknowns()
    {
        yield return new(Alpha, Margin, 1 - Margin);
        yield return new(Level);
        if (Form.Trend != EtsTrend.None)
        {
            yield return new(BetaShare, Margin, 1);
            yield return new(Slope);
        }
        if (Form.Trend == EtsTrend.Damped)
            yield return new(Phi, 0.8, 0.98);
        if (Form.Season != EtsSeason.None)
            yield return new(GammaShare, Margin, 1);
    }

    /// <summary>
    /// Lists starting points with a few alphas. Level and slope come from the mean of the first adjusted values, or from a line through
    /// them.
    /// </summary>
    private IEnumerable<double[]> Starts(double[] season, double[]? fixedSmoothing)
    {
        var first = series.Take(10)
            .Select((value, t) => Form.Season == EtsSeason.Multiplicative
                ? value / season[t % season.Length]
                : value - season[t % season.Length])
            .ToArray();
        var mean = first.Average();
        var middle = (first.Length - 1) / 2.0;
        var rise = first.Select((value, t) => (t - middle) * (value - mean)).Sum() / first.Select((_, t) => Math.Pow(t - middle, 2)).Sum();

        double[] slopes = Form.Trend == EtsTrend.None ? [0] : [0, rise];
        var betaShare = Form.Trend == EtsTrend.None ? 0 : 0.1;
        var gammaShare = Form.Season == EtsSeason.None ? 0 : 0.1;
        var phi = Form.Trend == EtsTrend.Damped ? 0.95 : 1;
        double[][] smoothings = fixedSmoothing is null
            ? Array.ConvertAll([0.05, 0.2, 0.5, 0.9], alpha => new[] { alpha, betaShare, gammaShare, phi })
            : [fixedSmoothing];
        foreach (var slope in slopes)
        {
            foreach (var smoothing in smoothings)
                yield return [.. smoothing, mean - slope * (middle + 1), slope, .. season];
        }
    }

    /// <summary>
    /// Returns two starting seasons: one from the whole series, which suits a steady season, and one from the early periods, which suits
    /// a drifting one.
    /// </summary>
    private double[][] Seasons() =>
        Form.Season == EtsSeason.None ? [[0]] : [ClassicalSeason(series), ClassicalSeason([.. series.Take(EarlyPeriods * indices.Length)])];

    private double[] ClassicalSeason(double[] stretch)
    {
        var period = indices.Length;
        var isAdditive = Form.Season == EtsSeason.Additive;
        var values = isAdditive ? stretch : Array.ConvertAll(stretch, Math.Log);
        var adjusted = new Decomposition(values, period).Adjusted;
        var season = new double[period];
        for (var t = 0; t < season.Length; t++)
            season[t] = isAdditive ? values[t] - adjusted[t] : Math.Exp(values[t] - adjusted[t]);
        var mean = season.Average();
        return isAdditive ? season : Array.ConvertAll(season, index => index / mean);
    }

    private void Residuals(double[] point, double[] residuals)
    {
        point.AsSpan(FirstIndex).CopyTo(indices);
        var alpha = point[Alpha];
        var smoothing = new EtsSmoothing(alpha, alpha * point[BetaShare], (1 - alpha) * point[GammaShare], point[Phi]);
        var fitted = residuals;
        state.Smooth(series, smoothing, point[Level], point[Slope], fitted);

        if (Form.Error == EtsError.Additive)
        {
            for (var t = 0; t < series.Length; t++)
                residuals[t] = series[t] - fitted[t];
            return;
        }

        // Relative errors are multiplied by the geometric mean of the forecasts, so that their squares include the likelihood's sum of
        // logs.
        var size = GeometricMean(fitted);
        for (var t = 0; t < series.Length; t++)
            residuals[t] = size * (series[t] / fitted[t] - 1);
    }

    /// <summary>
    /// Returns NaN unless every value is positive. It multiplies the values while it can, because logarithms would be most of a fit's
    /// cost.
    /// </summary>
    private static double GeometricMean(double[] values)
    {
        double product = 1;
        double logs = 0;
        foreach (var value in values)
        {
            if (value <= 0)
                return double.NaN;
            product *= value;
            if (product is < 1e-100 or > 1e100)
            {
                logs += Math.Log(product);
                product = 1;
            }
        }
        return Math.Exp((logs + Math.Log(product)) / values.Length);
    }
}
