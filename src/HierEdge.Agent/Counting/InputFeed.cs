using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting.Clock;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Counting;

/// <summary>Enters what one input reports into the ledger, under the ledger's lock.</summary>
/// <param name="shared">What all the inputs of a ledger share.</param>
/// <param name="counters">The counters of the meter that this input belongs to.</param>
/// <param name="input">The settings of the input.</param>
/// <param name="direction">1, or -1 for an input that counts export.</param>
internal sealed class InputFeed(SharedLedgerState shared, MeterCounters counters, MeterInput input, int direction) : IReadingFeed
{
    private static readonly InputPart Whole = new(0, 1);

    /// <summary>A fault whose text keeps changing is logged at most this often.</summary>
    private static readonly TimeSpan MinLogInterval = TimeSpan.FromMinutes(1);

    private readonly RateLimit? limit = counters.Meter.MaxKw is { } maxKw ? new RateLimit(counters.Meter, maxKw) : null;

    // There is one gauge for each part of the input.
    private PowerGauge[] gauges = [new(counters.CountsPerKwh)];
    private TimeSpan lastPulse;
    private TimeSpan faultLoggedAt;

    public Meter Meter => counters.Meter;

    public MeterInput Input => input;

    public int Direction => direction;

    public string? Problem { get; private set; }

    public string? WaitingReason { get; private set; }

    public ClockReading Clock
    {
        get
        {
            lock (shared.Gate)
                return shared.Hours.Clock;
        }
    }

    public double? PowerKw(TimeSpan now) => Problem is not null ? null
        : direction * gauges.Aggregate(
            (double?)0, (sum, gauge) => sum + (input.CountsPulses ? gauge.FromPulses(now) : gauge.FromReadings(now)));

    public void Pulse(TimeSpan at)
    {
        lock (shared.Gate)
        {
            lastPulse = at;
            gauges[0].Pulse(at);
            Count(new CountEntry(1, at, at));
        }
    }

    public void PulseEnded(TimeSpan width)
    {
        lock (shared.Gate)
            shared.Pulses.Add(counters.Series, shared.Hours.Clock.Boot + lastPulse, width, PowerKw(lastPulse));
    }

    public void Rejected()
    {
        lock (shared.Gate)
        {
            counters.Rejected++;
            shared.Pulses.Add(counters.Series, shared.Hours.Clock.Now, width: null, kw: null);
        }
    }

    public void Counted(long counts, TimeSpan from, TimeSpan to)
    {
        lock (shared.Gate)
            Enter(Whole, new CountEntry(counts, from, to));
    }

    public void Observed(TimeSpan from, TimeSpan to)
    {
        lock (shared.Gate)
            Observe(Whole, from, to);
    }

    public IReadOnlyList<string> Claim(string input)
    {
        lock (shared.Gate)
            return counters.Memories.Claim(input);
    }

    public ReadingMemory Recall(string name)
    {
        lock (shared.Gate)
            return counters.Memories.Recall(name, shared.Hours.Clock.Boot);
    }

    public void Enter(InputPart part, ReadingMemory memory, IEnumerable<CountEntry> entries)
    {
        lock (shared.Gate)
        {
            counters.Memories.Keep(memory);
            if (gauges.Length != part.Count)
                gauges = [.. Enumerable.Range(0, part.Count).Select(_ => new PowerGauge(counters.CountsPerKwh))];
            foreach (var entry in entries)
                Enter(part, entry);
        }
    }

    public void Note(NoteKind kind, string text)
    {
        string? line;
        lock (shared.Gate)
            line = counters.Notes.Add(new MeterNote(kind, shared.Hours.Clock.Now, text));
        if (line is not null)
            shared.Log.Warning(line);
    }

    public void Waiting(string? reason)
    {
        lock (shared.Gate)
            WaitingReason = reason;
    }

    public void Fault(string? problem)
    {
        lock (shared.Gate)
        {
            var before = Problem;
            Problem = problem;
            var now = shared.Hours.Clock.SinceBoot;
            if (problem == before || (problem is not null && before is not null && now - faultLoggedAt < MinLogInterval))
                return;
            faultLoggedAt = now;
        }
        var name = counters.Series == Booking.TemperatureSeries ? "Outdoor temperature" : counters.Series;
        if (problem is null)
            shared.Log.Info($"{name}: the input works again.");
        else
            shared.Log.Warning($"{name}: {problem}");
    }

    private void Enter(InputPart part, CountEntry entry)
    {
        if (!entry.IsLate && !entry.IsMove)
            gauges[part.Index].Counted(entry.Counts, entry.From, entry.To);
        Count(entry);
        if (entry.IsObserved)
            Observe(part, entry.From, entry.To);
    }

    private void Count(CountEntry entry)
    {
        var counts = direction * entry.Counts;
        var isTooFast = !entry.IsLate && !entry.IsMove && limit is not null && limit.IsExceededBy(counts, entry.From, entry.To);
        counters.TooFast += isTooFast ? 1 : 0;
        if (!entry.IsMove)
            counters.Count(counts, entry.To);
        shared.Hours.Add(counters, entry with { Counts = counts }, observedShare: 0, isTooFast);
    }

    private void Observe(InputPart part, TimeSpan from, TimeSpan to)
    {
        gauges[part.Index].Watching(from);
        if (to > from)
            shared.Hours.Add(counters, new CountEntry(0, from, to), 1.0 / counters.Inputs.Count / part.Count, isSuspect: false);
    }
}

/// <summary>The parts of a ledger that its inputs write to, and the lock over all of it.</summary>
internal sealed record SharedLedgerState(OpenHours Hours, ILog Log)
{
    public Lock Gate { get; } = new();

    public PulseLog Pulses { get; } = new(Hours.Clock.SinceBoot.Ticks);
}
