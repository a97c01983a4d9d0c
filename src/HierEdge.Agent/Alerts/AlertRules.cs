using HierEdge.Agent.Configuration;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Alerts;

/// <summary>All the rules of a site, with no clock and no I/O. Checking the same hours again changes nothing.</summary>
internal sealed class AlertRules
{
    private readonly Site site;
    private readonly UnusualUse unusual;
    private readonly MainsBalance balance;

    /// <param name="site">The nodes and the settings.</param>
    /// <param name="saved">The alerts from before a restart. The site file may have changed since.</param>
    /// <param name="forecastFrom">Makes every node's baseline from an instant on, using only the hours before it.</param>
    public AlertRules(Site site, IEnumerable<AlertState> saved, Func<DateTimeOffset, BaselineForecast?[]> forecastFrom)
    {
        this.site = site;
        Board = new AlertBoard(saved);
        Baselines = new AlertBaselines(site, forecastFrom);
        unusual = new UnusualUse(site, Board, Baselines);
        balance = new MainsBalance(site, Board);
        Silence = new SilentMeters(site, Board, Baselines);
        Peaks = new PeakLimits(site, Board);
        foreach (var state in Board.All.Where(state => !state.IsCleared).ToList())
        {
            if (WhyWithdrawn(state.Alert) is { } reason)
                Board.Put(state.Cleared($"The alert on {state.Alert.Node} is withdrawn, because {reason}."));
        }
    }

    public AlertBoard Board { get; }

    public AlertBaselines Baselines { get; }

    public SilentMeters Silence { get; }

    public PeakLimits Peaks { get; }

    /// <param name="meters">Each meter's hours from <see cref="AlertBaselines.StartFor"/> up to the last closed one.</param>
    public void CheckHours(HourlyTable meters)
    {
        var recent = new RecentHours(site, meters);
        try
        {
            Baselines.Prepare(recent.End, Board.All.Where(state => !state.IsCleared));
            unusual.Check(recent);
            Silence.Check(recent);
        }
        finally
        {
            // The mains balance needs no forecast, so it is checked even if forecasting has failed.
            balance.Check(recent);
        }
    }

    private string? WhyWithdrawn(Alert alert) => (alert.Kind, site.Hierarchy.IndexOf(alert.Node)) switch
    {
        (_, < 0) => "the site file no longer has that node",
        _ when !site.Alerts.IsEnabled => "alerts are switched off",
        (AlertKind.SilentMeter, var node) when !site.MetersOf(node).Contains(alert.Node) => "it no longer has a meter",
        (AlertKind.SubmetersExceedMains, var node) when !balance.Applies(node) => "its meters have changed",
        (AlertKind.PeakAboveLimit, _) when !site.Alerts.LimitsKw.ContainsKey(alert.Node) => "it no longer has a limit",
        _ => null,
    };
}
