using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Platform;

/// <summary>What the agent gets from the gateway that it runs on. A simulation replaces all of it.</summary>
internal sealed record HostServices(TimeProvider Time, IClockEvidence Clock, IDisk Disk, ILog Log)
{
    /// <summary>Runs the work that may wait for the disk. A simulation runs it on its one thread, so that a seed repeats.</summary>
    public TaskScheduler Scheduler { get; init; } = TaskScheduler.Default;

    public static HostServices Real(ILog log) => new(TimeProvider.System, new LinuxClockEvidence(), RealDisk.Instance, log);

    public Task<T> RunBlockingAsync<T>(Func<T> work) => Background.RunAsync(work, Scheduler);

    public Task RunBlockingAsync(Action work) => RunBlockingAsync(() =>
    {
        work();
        return true;
    });
}
