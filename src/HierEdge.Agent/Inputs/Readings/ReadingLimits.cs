using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>What no reading of a meter can be. A value that is merely over <c>max_kw</c> counts, and the ledger flags it.</summary>
internal static class ReadingLimits
{
    /// <summary>One number carries both directions.</summary>
    public static bool IsNet(this Meter meter) => meter is { IsSigned: true, ExportInput: null };

    public static double AbsurdKw(this Meter meter) => 10 * meter.MaxKw ?? 100_000;

    public static string? Objection(this Meter meter, double value, double largest) =>
        Math.Abs(value) > largest ? $"{value:G6} is more than this meter can read. Check unit and max_kw."
        : value < 0 && !meter.IsNet() ? $"{value:G6} is negative. If it is a net reading, set signed = true without export_mqtt."
        : null;
}
