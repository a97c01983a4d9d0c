using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Inputs.Simulated;

/// <summary>The site file's <c>simulated = { kw = 5 }</c>, which stands in for a meter that is not wired yet.</summary>
internal sealed record SteadyLoad(double Kw) : MeterInput
{
    private const double MaxKw = 1_000_000;

    public override bool IsSimulated => true;

    public static SteadyLoad Parse(Section table) => new(table.Allow("kw").Number("kw", -MaxKw, MaxKw) ?? throw table.Missing("kw", "5"));

    public override string? ConflictWith(Meter meter, string siteId) =>
        meter.ExportInput is not null ? "a simulated meter cannot have a real export input. Remove one of the two."
        : Kw < 0 && !meter.IsSigned ? "a negative kw is an export. Add signed = true to the meter, or give a positive kw."
        : null;
}

/// <summary>Counts each steady load in milliwatt-hours, once a second.</summary>
internal sealed class SteadyLoadSource(IReadOnlyList<(double Kw, IMeterFeed Feed)> loads, TimeProvider time) : ISource
{
    private static readonly TimeSpan ReportInterval = TimeSpan.FromSeconds(1);

    private TimeSpan[] reportedTo = [];
    private TimeSpan opened;

    public string Name => SimulatedKind.Name;

    public void Open()
    {
        opened = time.SinceBoot();
        reportedTo = [.. loads.Select(_ => opened)];
    }

    public async Task RunAsync(Action heartbeat, CancellationToken stopping)
    {
        while (await time.PauseAsync(ReportInterval, stopping))
        {
            Report();
            heartbeat();
        }
        Report();
    }

    private void Report()
    {
        var now = time.SinceBoot();
        foreach (var (index, (kw, feed)) in loads.Index())
        {
            var from = reportedTo[index];
            reportedTo[index] = now;
            feed.Counted(CountsUntil(now, kw) - CountsUntil(from, kw), from, now);
            feed.Observed(from, now);
        }
    }

    // Each report is the difference of two running counts, so rounding does not add up.
    private long CountsUntil(TimeSpan at, double kw) => (long)Math.Round(kw * (at - opened).TotalHours * Meter.MilliwattHoursPerKwh);
}
