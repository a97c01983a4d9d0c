using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Models.Arima;

/// <summary>How many autoregressive and moving-average terms a model has, at lags of one step and of one period.</summary>
internal readonly record struct ArmaOrder(int Ar, int Ma, int SeasonalAr = 0, int SeasonalMa = 0, bool HasMean = false)
{
    // Short of 1, where the process has no variance to start from.
    private const double MaxPartial = 0.999;

    public int Count => Ar + Ma + SeasonalAr + SeasonalMa + (HasMean ? 1 : 0);

    /// <summary>The parameters as <see cref="Arma"/> reads them, from a place in the point on.</summary>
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
