using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;

namespace HierEdge.Agent.Alerts;

/// <summary>An alert, and what its rule must remember about it. These names are part of the store's format.</summary>
internal sealed record AlertState(Alert Alert)
{
    public bool IsCleared { get; init; }

    /// <summary>The start of the baseline that hours are judged against. The baseline itself is made again after a restart.</summary>
    public DateTimeOffset? Reference { get; init; }

    /// <summary>Every hour before this one is in the alert's figures.</summary>
    public DateTimeOffset JudgedUntil { get; init; }

    /// <summary>The end of the latest hour that was wrong.</summary>
    public DateTimeOffset WrongUntil { get; init; }

    /// <summary>What the node used in the latest wrong hour.</summary>
    public double WrongKwh { get; init; }

    /// <summary>How many hours since the latest wrong hour have shown that the problem is over.</summary>
    public int GoodHours { get; init; }

    /// <summary>A silent meter's input has reported a problem.</summary>
    public bool IsFault { get; init; }

    public AlertState WithMessage(string message) => this with { Alert = Alert with { Message = message } };

    public AlertState Cleared(string message) => new(Alert with { Message = message }) { IsCleared = true, JudgedUntil = JudgedUntil };

    /// <summary>Adds a wrong hour to the alert's expected and observed kWh.</summary>
    public AlertState WithWrongHour(DateTimeOffset hour, double expectedKwh, double observedKwh) => this with
    {
        Alert = Alert with
        {
            Expected = Math.Round((Alert.Expected ?? 0) + expectedKwh, 6),
            Observed = Math.Round((Alert.Observed ?? 0) + observedKwh, 6),
        },
        JudgedUntil = hour.AddHours(1),
        WrongUntil = hour.AddHours(1),
        WrongKwh = observedKwh,
        GoodHours = 0,
    };

    /// <summary>Withdraws the alert if it rests on hours that an operator has corrected. One that still holds is raised again.</summary>
    public AlertState After(Correction correction, Site site)
    {
        var overlaps = Alert.Since < correction.Period.To && correction.Period.From < WrongUntil;
        if (IsCleared || !overlaps || !MetersBehind(Alert, site).Contains(correction.Node))
            return this;
        var message = $"The alert on {Alert.Node} is withdrawn, because hours of {correction.Node} were corrected.";
        return Cleared(message) with { JudgedUntil = default };
    }

    private static IEnumerable<string> MetersBehind(Alert alert, Site site)
    {
        var tree = site.Hierarchy;
        var judged = (alert.Kind, tree.IndexOf(alert.Node)) switch
        {
            (AlertKind.UnusualUse, >= 0 and var node) => [node],
            (AlertKind.SubmetersExceedMains, >= 0 and var mains) => tree.ChildrenOf(mains).Where(tree.IsRemainder),
            _ => [],
        };
        return judged.SelectMany(new NodeSums(site).Terms).Select(term => term.Meter);
    }
}
