using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage;

namespace HierEdge.Agent.Inputs.Remote;

/// <summary>What the rest of the agent may know about remote meters.</summary>
internal static class RemoteMeters
{
    /// <summary>The id of the site that a meter reads. Null for a meter of this site.</summary>
    public static string? BranchOf(Meter meter) => (meter.Input as RemoteInput)?.Site;

    public static bool IsHeadOffice(Site site) => site.Meters.Any(meter => meter.Input is RemoteInput);
}

/// <summary>Where the hours of remote meters are kept.</summary>
internal interface IRemoteHourStore
{
    Site Site { get; }

    HostServices Host { get; }

    Ledger Ledger { get; }

    Inbox Inbox { get; }

    void UseStore(Action<Store> use);
}
