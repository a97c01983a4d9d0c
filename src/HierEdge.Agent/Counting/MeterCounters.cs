using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting.Clock;

namespace HierEdge.Agent.Counting;

/// <summary>One meter's counters.</summary>
internal sealed class MeterCounters(Meter meter, SavedCounters? saved)
{
    private readonly SavedCounters opening = saved ?? new SavedCounters(meter.Node);

    public Meter Meter => meter;

    public string Series => meter.Node;

    public double CountsPerKwh => meter.CountsPerKwh;

    /// <summary>The counts since the agent started. <see cref="LifetimeTotals"/> knows what came before.</summary>
    public long ImportCounts { get; private set; }

    public long ExportCounts { get; private set; }

    private long Pulses => opening.Pulses + (meter.Input.CountsPulses ? ImportCounts + ExportCounts : 0);

    public long Rejected { get; set; } = saved?.Rejected ?? 0;

    /// <summary>Counts that came faster than <c>max_kw</c> allows.</summary>
    public long TooFast { get; set; } = saved?.TooFast ?? 0;

    public DialReading? Dial { get; set; } = saved?.Dial;

    public List<InputFeed> Inputs { get; } = [];

    public ReadingMemories Memories { get; } = new(saved?.AllReadings() ?? []);

    public MeterNotes Notes { get; } = new(meter.Node, saved?.Notes ?? []);

    private TimeSpan? LastCountSinceBoot { get; set; }

    // A simulated count must not make the real input that follows it look as if it worked.
    private DateTimeOffset? OpeningLastCount => opening.IsSimulated && !meter.Input.IsSimulated ? null : opening.LastCount;

    private RemoteMark? Remote { get; set; } = saved?.Remote;

    public void Count(long counts, TimeSpan at)
    {
        ImportCounts += Math.Max(counts, 0);
        ExportCounts += Math.Max(-counts, 0);
        if (counts != 0 && (LastCountSinceBoot is null || at > LastCountSinceBoot))
            LastCountSinceBoot = at;
    }

    public void Receive(RemoteCounts received, TimeSpan at)
    {
        var import = received.ImportCounts - (Remote?.ImportOwed ?? 0);
        var export = received.ExportCounts - (Remote?.ExportOwed ?? 0);
        Count(Math.Max(import, 0), at);
        Count(-Math.Max(export, 0), at);
        var latestHour = Remote?.LatestHour > received.LatestHour ? Remote.LatestHour : received.LatestHour;
        Remote = new RemoteMark(latestHour, Math.Max(-import, 0), Math.Max(-export, 0));
    }

    public void Owe(long importCounts, long exportCounts)
    {
        if (Remote is not null)
            Remote = Remote with { ImportOwed = importCounts, ExportOwed = exportCounts };
    }

    public SavedCounters Save(ClockReading clock) => new(Series)
    {
        Pulses = Pulses,
        Rejected = Rejected,
        TooFast = TooFast,
        Dial = Dial,
        Remote = Remote,
        Inherited = opening.Inherited,
        LastCount = clock.Boot + LastCountSinceBoot ?? OpeningLastCount,
        IsSimulated = meter.Input.IsSimulated,
        SimulatedKwh = meter.Input.IsSimulated ? (opening.SimulatedKwh ?? 0) + (ImportCounts / CountsPerKwh) : opening.SimulatedKwh,
        Readings = Memories.Save(clock.Boot, hasCounted: LastCountSinceBoot is not null),
        Notes = Notes.At(clock.Now) is [_, ..] notes ? notes : null,
    };
}
