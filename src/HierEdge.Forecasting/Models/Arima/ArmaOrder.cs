using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Models.Arima;

/// <summary>How many autoregressive and moving-average terms a model has, at lags of one step and of one period.</summary>
internal readonly record struct ArmaOrder(int Ar, int Ma, int SeasonalAr = 0, int SeasonalMa = 0, bool HasMean = false)
{
    // A partial autocorrelation stays below 1, because at 1 the process has no finite variance.
    private const double MaxPartial = 0.999;

    public int Count => Ar + Ma + SeasonalAr + SeasonalMa + (HasMean ? 1 : 0);

    /// <summary>Lists the parameters in the order that <see cref="Arma"/> reads them, starting at a given index of the point.</summary>
    public IEnumerable<Unknown> Unknowns(int firstPlace = 0)
    {
        for (var i = 0; i < Count; i++)
            yield return HasMean && i == Count - 1 ? new(firstPlace + i) : new(firstPlace + i, -MaxPartial, MaxPartial);
    }

    public bool IsWithin(ArmaOrder max) =>
        Math.Min(Math.Min(Ar, Ma), Math.Min(SeasonalAr, SeasonalMa)) >= 0
        && Ar <= max.Ar && Ma <= max.Ma && SeasonalAr <= max.SeasonalAr && SeasonalMa <= max.SeasonalMa && (max.HasMean || !HasMean);

    public ArmaOrder CutTo(ArmaOrder max) => new(
        Math.Min(Ar, max.Ar), Math.Min(Ma, max.Ma), Math.Min(SeasonalAr, max.SeasonalAr), Math.Min(SeasonalMa, max.SeasonalMa),
        HasMean && max.HasMean);
}
