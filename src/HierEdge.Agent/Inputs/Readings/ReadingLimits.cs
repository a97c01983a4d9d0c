using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>The limits beyond which a reading is refused. A value just over <c>max_kw</c> counts, and the ledger flags it.</summary>
internal static class ReadingLimits
{
    /// <summary>Whether one input gives import minus export.</summary>
    public static bool IsNet(this Meter meter) => meter is { IsSigned: true, ExportInput: null };

    public static double MaxReadableKw(this Meter meter) => 10 * meter.MaxKw ?? 100_000;

    public static string? Objection(this Meter meter, double value, double max) =>
        Math.Abs(value) > max ? $"{value:G6} is more than this meter can read. Check unit and max_kw."
        : value < 0 && !meter.IsNet() ? $"{value:G6} is negative. If it is a net reading, set signed = true without export_mqtt."
        : null;
}
