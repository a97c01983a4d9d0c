using HierEdge.Forecasting.Models.Arima;
using HierEdge.Forecasting.Models.Ets;

namespace HierEdge.Forecasting.Models.Tbats;

/// <summary>Chooses the harmonics, the trend and the errors' order for one Box-Cox power, by AICc.</summary>
internal sealed class TbatsSearch(double[] values, double lambda, Harmonics harmonics)
{
    private const int MaxArmaOrder = 5;
    private const double SlowAlpha = 0.01;

    private readonly TbatsSeries series = new(values, lambda, harmonics);

    /// <summary>Returns the best form with no trend and uncorrelated errors.</summary>
    public TbatsFit Plain()
    {
        var everyWave = new TbatsForm(lambda, EtsTrend.None, harmonics.OfDay.Length, harmonics.OfWeek.Length);
        return Fit(FewestWaves(Fit(everyWave)));
    }

    public TbatsFit Refine(TbatsFit plain)
    {
        TbatsFit[] trends = [plain, Fit(plain.Form with { Trend = EtsTrend.Additive }), Fit(plain.Form with { Trend = EtsTrend.Damped })];
        var best = Best(trends);
        if (!double.IsFinite(best.Aicc))
            return best;

        // A fast-moving level and correlated errors explain the same thing, and the search seldom moves between them, so both are tried.
        var slow = new TbatsEstimator(series, plain.Form).Start(SlowAlpha);
        best = Best([best, WithArma(best.Form, TbatsEstimator.WithSteadySeasons(best.Point)), WithArma(plain.Form, slow)]);

        // The waves are chosen again, because correlated errors may have been taken for waves before.
        return Best([best, new TbatsEstimator(series, FewestWaves(best)).Fit(TbatsEstimator.WithSteadySeasons(best.Point))]);
    }

    /// <summary>Returns the fit with the lowest AICc, or the first of a tie.</summary>
    private static TbatsFit Best(IEnumerable<TbatsFit> fits) => fits.MinBy(fit => fit.Aicc)!;

    private TbatsFit Fit(TbatsForm form)
    {
        var estimator = new TbatsEstimator(series, form);
        return estimator.Fit(estimator.Start(SlowAlpha), estimator.Start(0.2), estimator.Start(0.9));
    }

    /// <summary>Tries every count for one season and then the other. The waves are orthogonal, so a count costs a single pass.</summary>
    private TbatsForm FewestWaves(TbatsFit fit)
    {
        var point = TbatsEstimator.WithSteadySeasons(fit.Point);
        TbatsForm Choose(int max, Func<int, TbatsForm> withCount) =>
            Best(Enumerable.Range(0, max + 1).Select(count => new TbatsEstimator(series, withCount(count)).Score(point))).Form;

        var form = Choose(harmonics.OfWeek.Length, count => fit.Form with { WeekHarmonics = count });
        return Choose(harmonics.OfDay.Length, count => form with { DayHarmonics = count });
    }

    /// <summary>Finds an order for the errors at a point, and then fits everything together.</summary>
    private TbatsFit WithArma(TbatsForm form, double[] point)
    {
        var errors = new TbatsEstimator(series, form).CorrelatedErrors(point);
        var arma = new ArmaSearch(errors, period: 1).Best(new ArmaOrder(MaxArmaOrder, MaxArmaOrder), isExact: false);
        return new TbatsEstimator(series, form with { Errors = arma.Order }).Fit([[.. point, .. arma.Point]]);
    }
}
