namespace HierEdge.Agent.Alerts;

/// <summary>
/// Something that an energy manager should look at. A node has at most one alert of each kind. These names are part of the
/// store's format.
/// </summary>
/// <param name="Node">Where to look.</param>
/// <param name="Kind">What is wrong.</param>
/// <param name="Since">When it began, which is earlier than when it was raised. For a peak, when it was first forecast.</param>
/// <param name="Expected">
/// The kWh that the forecast or the mains meter gives for the wrong hours. For a peak, the limit in kW. Null for an input fault.
/// </param>
/// <param name="Observed">The kWh counted in the same hours by the node or its submeters. For a peak, the forecast in kW.</param>
/// <param name="Message">Whole sentences, in the site's time.</param>
internal sealed record Alert(string Node, AlertKind Kind, DateTimeOffset Since, double? Expected, double? Observed, string Message);

/// <summary>What an alert is about. The numbers are part of the store's format.</summary>
internal enum AlertKind
{
    UnusualUse = 1,
    SilentMeter = 2,
    SubmetersExceedMains = 3,
    PeakAboveLimit = 4,
}

internal static class AlertExtensions
{
    /// <summary>1 for more than expected, and otherwise -1.</summary>
    public static int Sign(this Alert alert) => alert.Observed > alert.Expected ? 1 : -1;

    /// <summary>The kind as topics and JSON spell it.</summary>
    public static string Name(this AlertKind kind) => kind switch
    {
        AlertKind.UnusualUse => "unusual-use",
        AlertKind.SilentMeter => "silent-meter",
        AlertKind.SubmetersExceedMains => "submeters-exceed-mains",
        _ => "peak-above-limit",
    };
}
