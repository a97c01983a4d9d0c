using System.Collections.ObjectModel;

namespace HierEdge.Agent.Configuration;

/// <summary>The <c>[alerts]</c> table, together with the meters' <c>limit_kw</c>.</summary>
internal sealed record AlertSettings
{
    private const string LimitKey = "limit_kw";

    public bool IsEnabled { get; init; } = true;

    public Sensitivity Sensitivity { get; init; } = Sensitivity.Normal;

    /// <summary>The power limits, by node.</summary>
    public IReadOnlyDictionary<string, double> LimitsKw { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    public static AlertSettings Read(Section root, Site site)
    {
        var alerts = root.Table("alerts")?.Allow("enabled", "sensitivity", LimitKey);
        var limits = ReadLimits(alerts?.Table(LimitKey), site);
        foreach (var (section, meter) in root.Tables("meter").Zip(site.Meters))
        {
            if (Limit(section, LimitKey) is { } kw && !limits.TryAdd(meter.Node, kw))
                throw section.Error(LimitKey, $"'{meter.Node}' also has a limit under [alerts]. Keep one of the two.");
        }
        return new AlertSettings
        {
            IsEnabled = alerts?.Flag("enabled") ?? true,
            Sensitivity = alerts?.Choice("sensitivity", "low", "normal", "high") switch
            {
                "low" => Sensitivity.Low,
                "high" => Sensitivity.High,
                _ => Sensitivity.Normal,
            },
            LimitsKw = limits,
        };
    }

    private static Dictionary<string, double> ReadLimits(Section? table, Site site)
    {
        Dictionary<string, double> limits = [];
        if (table is null)
            return limits;
        foreach (var node in table.Keys)
        {
            if (site.Hierarchy.IndexOf(node) < 0)
            {
                throw table.Error(node, $"the site has no such node.{Spelling.Suggestion(node, site.Hierarchy.Nodes)} "
                    + "Write its whole path in quotes, such as \"floor1/hvac\" = 40.");
            }
            if (Limit(table, node) is { } kw)
                limits[node] = kw;
        }
        return limits;
    }

    private static double? Limit(Section section, string key) => section.Number(key, 0.001, 10_000_000);
}

/// <summary>How small a difference from the usual use raises an alert.</summary>
internal enum Sensitivity { Low, Normal, High }
