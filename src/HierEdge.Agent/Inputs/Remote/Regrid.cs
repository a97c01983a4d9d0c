using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Inputs.Remote;

/// <summary>Spreads a branch's hours over this site's hours, where the two sites start their hours on different minutes.</summary>
internal static class Regrid
{
    /// <summary>One local hour, from the two branch hours that overlap it. If one of them is missing, the coverage is lower.</summary>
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

    /// <summary>
    /// The series that keeps a branch's hours as they were sent, so that a corrected hour can be spread again. No node can have
    /// this name.
    /// </summary>
    public static string SeriesOf(RemoteInput input) => $"#remote/{input.Site}/{input.Node}";
}
