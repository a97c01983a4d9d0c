using System.Collections.Concurrent;

namespace HierEdge.Forecasting;

/// <summary>
/// Keeps what slow models have fitted from one forecast of a site to the next. The first forecast that is given it fits them; later
/// ones only bring them up to date with the new hours. Use one for one site and one set of model options, and a new one to fit afresh.
/// </summary>
public sealed class KeptFits
{
    private readonly ConcurrentDictionary<(string What, string Node), object> fits = [];
    private volatile bool isSealed;

    /// <summary>From now on, a forecast that would have to train a learned model throws <see cref="InvalidOperationException"/>.</summary>
    public void Seal() => isSealed = true;

    /// <summary>Returns a kept fit, or trains and keeps it. A sealed set refuses to train.</summary>
    internal static T Get<T>(ForecastOptions options, string what, string node, Func<T> fit)
        where T : notnull => GetQuick(options, what, node, () => options.KeptFits is { isSealed: true }
            ? throw new InvalidOperationException($"{options.Model} has not been trained for '{node}', and its fits are sealed.")
            : fit());

    /// <summary>Returns a kept fit, or makes and keeps it even if the set is sealed. The fit must take well under a second.</summary>
    internal static T GetQuick<T>(ForecastOptions options, string what, string node, Func<T> fit)
        where T : notnull =>
        options.KeptFits is { } kept ? (T)kept.fits.GetOrAdd(($"{options.Model} {what}", node), _ => fit()) : fit();
}
