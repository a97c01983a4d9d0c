using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Tbats;

/// <summary>A series after its Box-Cox transform, with the states that a classical decomposition suggests for its start.</summary>
internal sealed class TbatsSeries
{
    public TbatsSeries(double[] series, double lambda, Harmonics harmonics)
    {
        Harmonics = harmonics;
        Values = lambda == 1 ? series : Array.ConvertAll(series, value => Transform(value, lambda));
        Trend = MovingTrend.Of(Values, harmonics.Period);
        Waves = harmonics.Analyze(Cycle.Average([.. Values.Zip(Trend, (value, trend) => value - trend)], harmonics.Period));
    }

    public Harmonics Harmonics { get; }

    public double[] Values { get; }

    public double[] Trend { get; }

    /// <summary>The waves' starting states, from <see cref="Harmonics.Analyze"/>.</summary>
    public (double Cos, double Sin)[] Waves { get; }

    public static double Untransform(double value, double lambda) =>
        lambda == 1 ? value : lambda == 0 ? Math.Exp(value) : Math.Pow(Math.Max(0, lambda * value + 1), 1 / lambda);

    private static double Transform(double value, double lambda) => lambda == 0 ? Math.Log(value) : (Math.Pow(value, lambda) - 1) / lambda;
}
