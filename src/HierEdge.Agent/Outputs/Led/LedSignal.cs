using HierEdge.Agent.Inputs;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Outputs.Led;

/// <summary>What the status LED says. The number is that of its flashes, and more flashes mean a worse fault.</summary>
internal enum LedSignal { AllWell = 1, NoBroker, ClockUntrusted, InputFault, DiskFault }

internal static class LedSignals
{
    /// <summary>The worst fault that the status has.</summary>
    public static LedSignal Of(SiteStatus status) =>
        status.Disk.Problem is not null ? LedSignal.DiskFault
        : HasInputFault(status) ? LedSignal.InputFault
        : !status.Clock.Trusted ? LedSignal.ClockUntrusted
        : status.Broker is not { Connected: true } ? LedSignal.NoBroker
        : LedSignal.AllWell;

    // A source that has thrown reads none of its meters, although none of them has a problem of its own.
    private static bool HasInputFault(SiteStatus status) =>
        status.TemperatureProblem is not null
        || status.Meters.Any(meter => meter.Problem is not null)
        || status.FailedParts.Any(part => part.Name.EndsWith(ISource.PartSuffix, StringComparison.Ordinal));
}
