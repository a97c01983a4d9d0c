namespace HierEdge.Forecasting.Patterns;

/// <summary>One leaf's place among the <see cref="LoadPatterns"/>.</summary>
public sealed class PatternMeter
{
    internal PatternMeter(string node, double energyShare, double? correlation, string? reason)
    {
        Node = node;
        EnergyShare = energyShare;
        Correlation = correlation;
        Reason = reason;
    }

    /// <summary>The leaf's path.</summary>
    public string Node { get; }

    /// <summary>The leaf's share of all leaves' mean weeks, from 0 to 1. Export counts by its size.</summary>
    public double EnergyShare { get; }

    /// <summary>The correlation of its week with that of the leaves it was clustered with, or null if there were none.</summary>
    public double? Correlation { get; }

    /// <summary>Why it fits no group, in words, or null if it is in one.</summary>
    public string? Reason { get; }
}
