using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Status;

/// <summary>The single numbers that a node offers, by the names that they have in every output.</summary>
internal sealed class Points(Site site)
{
    public const string Power = "power_kw";
    public const string Energy = "energy_kwh";
    public const string Export = "export_kwh";
    public const string NextHour = "next_hour_kwh";
    public const string NextDay = "next_24h_kwh";
    public const string PeakOfDay = "peak_24h_kw";

    private readonly HashSet<string> signed = [.. site.Meters.Where(meter => meter.IsSigned).Select(meter => meter.Node)];

    /// <summary>The retained points that a node has.</summary>
    public IEnumerable<string> Of(int node)
    {
        if (!site.Hierarchy.IsRemainder(node))
            yield return Energy;
        if (site.MetersOf(node).Any(signed.Contains))
            yield return Export;
        yield return NextHour;
        if (site.Forecast.HorizonHours < HoursIn.Day)
            yield break;
        yield return NextDay;
        yield return PeakOfDay;
    }
}
