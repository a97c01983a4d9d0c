namespace HierEdge.Forecasting.Series;

/// <summary>Lengths of time as a note words them.</summary>
internal static class DurationText
{
    public static string InWords(int hours) => hours switch
    {
        1 => "1 hour",
        < 2 * Cycle.Day => $"{hours} hours",
        _ => $"{(hours + Cycle.Day / 2) / Cycle.Day} days",
    };
}
