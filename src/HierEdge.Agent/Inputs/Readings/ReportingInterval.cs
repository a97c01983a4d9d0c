namespace HierEdge.Agent.Inputs.Readings;

/// <summary>How often a device reports: the median of its latest gaps.</summary>
internal sealed class ReportingInterval
{
    /// <summary>The slowest devices report hourly.</summary>
    public static readonly TimeSpan Max = TimeSpan.FromMinutes(65);

    private readonly RecentValues<TimeSpan> gaps = new(5);

    public TimeSpan? Usual => gaps.Items.Count == 0 ? null : gaps.Items.Order().ElementAt(gaps.Items.Count / 2);

    public void Add(TimeSpan gap) => gaps.Add(gap);
}
