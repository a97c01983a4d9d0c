namespace HierEdge.Agent.Inputs.Readings;

/// <summary>How often a device reports: the median of its latest gaps.</summary>
internal sealed class ReportingInterval
{
    /// <summary>The slowest devices report once a day.</summary>
    public static readonly TimeSpan Max = TimeSpan.FromHours(25);

    /// <summary>Until a device has shown its pace, it may be one that reports every two hours.</summary>
    public static readonly TimeSpan Assumed = TimeSpan.FromMinutes(130);

    private readonly RecentValues<TimeSpan> gaps = new(5);

    /// <summary>Whether this run has seen enough gaps for one long gap not to matter.</summary>
    public bool IsSettled => gaps.Items.Count >= 3;

    /// <summary>Gives the usual interval after one more gap. The interval from an earlier run counts as two gaps.</summary>
    public TimeSpan? After(TimeSpan gap, TimeSpan? usual)
    {
        if (gap <= TimeSpan.Zero || gap > Max)
            return usual;
        if (gaps.Items.Count == 0 && usual is { } earlier)
        {
            gaps.Add(earlier);
            gaps.Add(earlier);
        }
        gaps.Add(gap);
        return gaps.Items.Order().ElementAt((gaps.Items.Count - 1) / 2);
    }
}
