using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Models.Tbats;

/// <summary>TBATS in the form with the lowest AICc. A period of seven days, each of two steps or more, has a daily season too.</summary>
internal sealed class AutoTbats(int period, bool mayTransform = true) : IModel
{
    private static readonly double[] Lambdas = [1, 0.75, 0.5, 0.25, 0];

    private readonly Harmonics harmonics = new(period);

    public string Name => "tbats";

    public int HoursNeeded => 2 * period;

    public int TrialCount => 4;

    public double[] Forecast(ReadOnlySpan<double> history, int horizon) => FittedTo(history).Forecast(history, horizon);

    public IModel FittedTo(ReadOnlySpan<double> history)
    {
        var values = history.ToArray();
        var fit = Select(values);
        var unit = Unit(values);
        var min = values.Min();
        return new FittedModel(this, (stretch, horizon) => Forecast(fit, unit, min, stretch, horizon));
    }

    public TbatsFit Select(double[] values)
    {
        var series = Likelihood.WithoutUnit(values, Unit(values));
        var (search, plain) = (mayTransform && series.Min() > 0 ? Lambdas : [1])
            .Select(lambda => new TbatsSearch(series, lambda, harmonics))
            .Select(search => (Search: search, Plain: search.Plain()))
            .MinBy(tried => tried.Plain.Aicc);
        return search.Refine(plain);
    }

    /// <summary>
    /// Returns the geometric mean if there is one. Divided by it, a series has the same Jacobian under every power, so the sums of
    /// squares can be compared.
    /// </summary>
    private static double Unit(double[] values) =>
        values.Min() > 0 ? Math.Exp(values.Average(Math.Log)) : values.Average(Math.Abs) is > 0 and var size ? size : 1;

    private double[] Forecast(TbatsFit fit, double unit, double min, ReadOnlySpan<double> history, int horizon)
    {
        // Another stretch may hold values that the transform cannot take. They are replaced by the lowest value of the fitted series.
        var lambda = fit.Form.Lambda;
        var values = Array.ConvertAll(history.ToArray(), value => (lambda == 1 || value > 0 ? value : min) / unit);
        var ahead = new TbatsEstimator(new TbatsSeries(values, lambda, harmonics), fit.Form).Forecast(fit.Point, horizon);
        var forecast = Array.ConvertAll(ahead, value => unit * TbatsSeries.Untransform(value, lambda));
        return lambda == 1 ? forecast : OnLogScale.RejectExplosiveValues(forecast, history);
    }
}
