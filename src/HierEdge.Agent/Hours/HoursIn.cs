namespace HierEdge.Agent.Hours;

/// <summary>The hours of a day and of a week without a change of the clocks.</summary>
internal static class HoursIn
{
    public const int Day = 24;
    public const int Week = 7 * Day;
}
