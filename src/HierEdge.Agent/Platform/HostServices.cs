using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Platform;

/// <summary>The parts of the gateway that a simulation replaces.</summary>
internal sealed record HostServices(TimeProvider Time, IClockEvidence Clock, IDisk Disk, ILog Log)
{
    public static HostServices Real(ILog log) => new(TimeProvider.System, new LinuxClockEvidence(), RealDisk.Instance, log);
}
