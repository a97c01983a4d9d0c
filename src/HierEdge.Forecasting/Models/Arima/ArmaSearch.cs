using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Models.Arima;

/// <summary>An order, its parameters as <see cref="Arma"/> reads them, and its AICc up to a constant.</summary>
internal sealed record ArmaFit(ArmaOrder Order, double[] Point, double Aicc);

/// <summary>The stepwise search of Hyndman and Khandakar (2008), on a stationary series of about unit size.</summary>
internal sealed class ArmaSearch(double[] series, int period)
{
    private const int MaxFits = 94;

    private static readonly ArmaOrder[] Starts =
        [new(2, 2, 1, 1, true), new(0, 0, 0, 0, true), new(1, 0, 1, 0, true), new(0, 1, 0, 1, true)];
    private static readonly (int Ar, int Ma)[] Moves = [(-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)];

    /// <summary>Moves to the first better neighbour until there is none.</summary>
    /// <param name="max">The highest orders allowed, and whether a mean is.</param>
    /// <param name="isExact">Whether to compare by the likelihood, or by the much quicker conditional sum of squares.</param>
    public ArmaFit Best(ArmaOrder max, bool isExact)
    {
        var best = Fit(default, isExact);
        HashSet<ArmaOrder> tried = [default];
        foreach (var start in Starts)
            Improves(start.CutTo(max));
        for (var hasMoved = true; hasMoved;)
            hasMoved = Neighbours(best.Order).Any(Improves);
        return best;

        bool Improves(ArmaOrder order)
        {
            if (!order.IsWithin(max) || order.Count + 2 >= series.Length || tried.Count >= MaxFits || !tried.Add(order))
                return false;
            var fit = Fit(order, isExact);
            var isBetter = fit.Aicc < best.Aicc && new Arma(order, fit.Point, period).HasSafeRoots;
            best = isBetter ? fit : best;
            return isBetter;
        }
    }

    public ArmaFit Fit(ArmaOrder order, bool isExact, double[]? start = null)
    {
        var scratch = new double[series.Length];
        var search = new BoundedLeastSquares(Errors, series.Length, [.. order.Unknowns()]);
        var whiteNoise = new double[order.Count];
        if (order.HasMean)
            whiteNoise[^1] = series.Average();
        var best = search.Minimize([start ?? whiteNoise, whiteNoise]);
        return new ArmaFit(order, best, Likelihood.Aicc(search.SumOfSquares(best), series.Length, order.Count + 1));

        void Errors(double[] point, double[] errors)
        {
            var arma = new Arma(order, point, period);
            if (isExact)
                new ArmaFilter(arma).Errors(series, errors);
            else
                arma.ConditionalErrors(series, errors, scratch);
        }
    }

    private static IEnumerable<ArmaOrder> Neighbours(ArmaOrder order) =>
    [
        .. Moves.Select(move => order with { SeasonalAr = order.SeasonalAr + move.Ar, SeasonalMa = order.SeasonalMa + move.Ma }),
        .. Moves.Select(move => order with { Ar = order.Ar + move.Ar, Ma = order.Ma + move.Ma }),
        order with { HasMean = !order.HasMean },
    ];
}
