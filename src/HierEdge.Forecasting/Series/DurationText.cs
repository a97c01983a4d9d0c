namespace HierEdge.Forecasting.Series;

/// <summary>Writes a length of time for a note, such as "3 days".</summary>
internal static class DurationText
{
    public static string InWords(int hours) => hours switch
    {
        1 => "1 hour",
        < 2 * Cycle.Day => $"{hours} hours",
        _ => $"{(hours + Cycle.Day / 2) / Cycle.Day} days",
    };
}
