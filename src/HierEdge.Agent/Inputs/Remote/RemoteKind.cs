using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Inputs.Remote;

/// <summary>Hours that other sites, the branches, have counted and published.</summary>
internal sealed class RemoteKind : IInputKind
{
    private const string Check = "branch";

    public string Key => "remote";

    public InputParser<MeterInput> MeterParser => new(Key, """{ site = "athens-1" }""", RemoteInput.Parse) { CanCountExport = false };

    /// <summary>Remote hours go to the store whole, so no source reports them to the ledger.</summary>
    public ISource? CreateSource(InputContext context) => null;

    public IEnumerable<Finding> CheckSite(DoctorContext doctor)
    {
        var branches = doctor.StatusesOf<BranchStatus>();
        var currentCount = branches.Count(branch => !branch.Stale);
        if (currentCount > 0)
            yield return Finding.Ok(Check, $"{currentCount} of {branches.Count} branches are up to date.");
        foreach (var branch in branches)
        {
            if (branch.Stale)
            {
                var since = branch.StaleSince is { } then ? $"stale since {then:yyyy-MM-dd HH:mm} UTC" : "stale, and has sent no hour yet";
                var remedy = branch.Online == false
                    ? "It is offline. Check its gateway and its network. It sends the missing hours when it is back."
                    : $"Check its id, its bridge, and that this site may read hieredge/{branch.Site}/hourly/#.";
                yield return Finding.Warning(Check, $"{branch.Site}: the branch is {since}. {remedy}");
            }
            if (branch.StaleMeters.Length > 0)
            {
                var meters = string.Join(", ", branch.StaleMeters);
                yield return Finding.Warning(Check, $"{branch.Site}: the branch sends no hours for {meters}. "
                    + "Check remote.node at this site, and run 'hieredge doctor' at the branch.");
            }
            if (branch.Dropped > 0)
            {
                yield return Finding.Warning(Check, $"{branch.Site}: {branch.Dropped} malformed, impossible or future hour(s) were "
                    + "dropped. If that number still rises, check the clocks of both sites, and signed and max_kw at this site.");
            }
        }
    }
}
