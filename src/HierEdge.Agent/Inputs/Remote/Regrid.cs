using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Inputs.Remote;

/// <summary>Shares a branch's hours among ours, by time, where the two do not start on the same minute.</summary>
internal static class Regrid
{
    /// <summary>One of our hours, from the two of the branch's that overlap it. One that is missing lowers the coverage.</summary>
    public static StoredHour HourAt(DateTimeOffset start, IEnumerable<StoredHour> branchHours)
    {
        var sum = new StoredHour(start, 0, 0, Origin.Estimated);
        foreach (var hour in branchHours)
        {
            var share = 1 - (hour.Start - start).Duration() / HourGrid.Hour;
            if (share <= 0)
                continue;
            sum = sum with
            {
                Kwh = sum.Kwh + share * hour.Kwh,
                Coverage = Math.Min(1, sum.Coverage + share * hour.Coverage),
                IsSuspect = sum.IsSuspect || hour.IsSuspect,
            };
        }
        return sum;
    }

    /// <summary>Where such hours are stored as they were sent, so that a correction can be shared anew. No node has this name.</summary>
    public static string SeriesOf(RemoteInput input) => $"#remote/{input.Site}/{input.Node}";
}
