using HierEdge.Agent.Counting;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Inputs.Simulated;

/// <summary>Pulses at the rate of each input's load. A load that is negative or not a number sends none.</summary>
internal sealed class SimulatedSource(
    IReadOnlyList<(SimulatedInput Input, double PulsesPerKwh, IMeterFeed Feed)> inputs, TimeProvider time) : ISource
{
    private const int TicksPerReport = 4;
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1) / TicksPerReport;

    private SimulatedOutput[] outputs = [];

    public string Name => SimulatedKind.Name;

    public void Open()
    {
        var now = time.SinceBoot();
        outputs = [.. inputs.Select(input => new SimulatedOutput(input.Input, input.PulsesPerKwh, input.Feed, now))];
        foreach (var input in inputs)
            input.Feed.Fault(null);
    }

    public async Task RunAsync(Action heartbeat, CancellationToken stopping)
    {
        for (var tick = 0L; await time.PauseAsync(Tick, stopping); tick++)
        {
            var isReportDue = tick % TicksPerReport == 0;
            Advance(isReportDue);
            if (isReportDue)
                heartbeat();
        }
        Advance(isReportDue: true);
    }

    private void Advance(bool isReportDue)
    {
        var now = time.SinceBoot();
        var wallClock = time.GetUtcNow();
        foreach (var output in outputs)
        {
            output.AdvanceTo(now, wallClock);
            if (isReportDue)
                output.ReportObserved();
        }
    }
}
