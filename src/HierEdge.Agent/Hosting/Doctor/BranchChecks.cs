using HierEdge.Agent.Status;

namespace HierEdge.Agent.Hosting.Doctor;

/// <summary>Whether the sites that remote meters read are sending their hours.</summary>
internal static class BranchChecks
{
    private const string Check = "branch";

    public static IEnumerable<Finding> Run(BranchStatus[] branches)
    {
        if (branches.Count(branch => !branch.Stale) is > 0 and var current)
            yield return Finding.Ok(Check, $"{current} of {branches.Length} are up to date.");
        foreach (var branch in branches)
        {
            if (branch.Stale)
            {
                var since = branch.StaleSince is { } then ? $"stale since {then:yyyy-MM-dd HH:mm} UTC" : "stale, with no hour yet";
                yield return Finding.Warning(Check, $"{branch.Site}: {since}. " + (branch.Online == false
                    ? "It is offline. Check its gateway and its network; its hours follow once it is back."
                    : $"Check its id, its bridge, and that this site may read hieredge/{branch.Site}/hourly/#."));
            }
            if (branch.StaleMeters.Length > 0)
            {
                yield return Finding.Warning(Check, $"{branch.Site}: sends no hours for {string.Join(", ", branch.StaleMeters)}. "
                    + "Check remote.node here, and run 'hieredge doctor' there.");
            }
            if (branch.Dropped > 0)
            {
                yield return Finding.Warning(Check, $"{branch.Site}: {branch.Dropped} malformed, absurd or future hour(s) were dropped. "
                    + "If that number still rises, check both clocks, and signed and max_kw here.");
            }
        }
    }
}
