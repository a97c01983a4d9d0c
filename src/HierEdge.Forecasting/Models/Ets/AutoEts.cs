namespace HierEdge.Forecasting.Models.Ets;

/// <summary>Exponential smoothing in the form with the lowest AICc.</summary>
internal sealed class AutoEts(int period) : IModel
{
    /// <summary>Fewer values than this cannot tell a level from a trend.</summary>
    public const int MinValuesForTrend = 4;

    private const int MaxMultiplicativePeriod = 24;

    public string Name => "ets";

    public int HoursNeeded => 2 * period;

    public int TrialCount => 4;

    /// <summary>
    /// The fewest values that give a sensible fit. With fewer than two for each parameter of a seasonal form, AICc rules the season
    /// out, and a trend then carries one winter's rise on into summer.
    /// </summary>
    public static int MinValues(int period) =>
        period > 1 ? 2 * new EtsForm { Season = EtsSeason.Additive }.ParameterCount(period) : MinValuesForTrend;

    public double[] Forecast(ReadOnlySpan<double> history, int horizon) =>
        Select(history, period, FormsFor(history, period)).Forecast(horizon).Sum();

    public IModel FittedTo(ReadOnlySpan<double> history)
    {
        // A stretch that the form cannot take, such as one with a zero under a multiplicative form, gets a new fit.
        var fit = Select(history, period, FormsFor(history, period));
        return new FittedModel(this, (stretch, horizon) => FormsFor(stretch, period).Contains(fit.Form)
            ? new EtsFit(stretch, fit.Form, period, fit).Forecast(horizon).Sum()
            : Forecast(stretch, horizon));
    }

    /// <summary>
    /// Lists the forms that suit a series. Multiplicative forms need positive values and a short period, because the near-zero hours of
    /// hourly load make them unstable.
    /// </summary>
    public static IReadOnlyList<EtsForm> FormsFor(ReadOnlySpan<double> series, int period) =>
        period <= MaxMultiplicativePeriod && series.ToArray().Min() > 0
            ? EtsForm.All
            : [.. EtsForm.All.Where(form => form.Error == EtsError.Additive)];

    /// <summary>Returns the best of the forms. A period of 1 allows no season, and any other needs two full periods of values.</summary>
    public static EtsFit Select(ReadOnlySpan<double> series, int period, IEnumerable<EtsForm> forms)
    {
        // The simplest form is used even if the series is too short to have an AICc.
        var best = new EtsFit(series, EtsForm.All[0], period);
        foreach (var form in forms.Except([best.Form]))
        {
            var isAllowed = (period > 1 || form.Season == EtsSeason.None) && form.ParameterCount(period) + 1 < series.Length;
            if (isAllowed && new EtsFit(series, form, period) is var fit && fit.Aicc < best.Aicc)
                best = fit;
        }
        return best;
    }
}
