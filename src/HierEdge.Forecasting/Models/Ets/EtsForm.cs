namespace HierEdge.Forecasting.Models.Ets;

internal enum EtsError { Additive, Multiplicative }

internal enum EtsTrend { None, Additive, Damped }

internal enum EtsSeason { None, Additive, Multiplicative }

/// <summary>One member of the family in Hyndman, Koehler, Ord and Snyder, "Forecasting with Exponential Smoothing".</summary>
internal readonly record struct EtsForm(EtsError Error, EtsTrend Trend, EtsSeason Season)
{
    /// <summary>
    /// Every form, simplest first. Additive errors with a multiplicative season are left out, because they are unstable near zero.
    /// </summary>
    public static IReadOnlyList<EtsForm> All { get; } =
    [
        .. from season in Enum.GetValues<EtsSeason>()
           from trend in Enum.GetValues<EtsTrend>()
           from error in Enum.GetValues<EtsError>()
           where season != EtsSeason.Multiplicative || error == EtsError.Multiplicative
           select new EtsForm(error, trend, season),
    ];

    /// <summary>Counts the parameters for AICc: the smoothing parameters, the initial states and the variance.</summary>
    public int ParameterCount(int period) =>
        3 + Trend switch { EtsTrend.Additive => 2, EtsTrend.Damped => 3, _ => 0 } + (Season == EtsSeason.None ? 0 : period);
}
