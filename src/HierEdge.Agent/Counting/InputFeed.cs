using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Counting;

/// <summary>Enters what one input reports into the ledger, under the ledger's lock.</summary>
/// <param name="shared">What all the inputs of a ledger share.</param>
/// <param name="counters">The counters of the meter that this input belongs to.</param>
/// <param name="input">The settings of the input.</param>
/// <param name="direction">1, or -1 for a signed meter's export input.</param>
/// <param name="savedMark">The mark that the last run left.</param>
internal sealed class InputFeed(
    SharedLedgerState shared, MeterCounters counters, MeterInput input, int direction, SavedMark? savedMark) : IReadingFeed
{
    private readonly PowerGauge power = new(counters.CountsPerKwh);
    private readonly RateLimit? limit = counters.Meter.MaxKw is { } maxKw ? new RateLimit(counters.Meter, maxKw) : null;
    private ReadingMark? mark;
    private TimeSpan lastPulse;

    public Meter Meter => counters.Meter;

    public MeterInput Input => input;

    public string? Problem { get; private set; }

    public ReadingMark? Mark
    {
        get
        {
            lock (shared.Gate)
            {
                return mark ?? (savedMark is null
                    ? null
                    : new ReadingMark(savedMark.Input, savedMark.Value, savedMark.At - shared.Hours.Clock.Boot));
            }
        }
    }

    public double? PowerKw(TimeSpan now) =>
        Problem is not null ? null : direction * (input.CountsPulses ? power.FromPulses(now) : power.FromReadings(now));

    public SavedMark? SaveMark(DateTimeOffset boot) =>
        mark is { } latest ? new SavedMark(latest.Input, latest.Value, boot + latest.At) : savedMark;

    public void Pulse(TimeSpan at)
    {
        lock (shared.Gate)
        {
            lastPulse = at;
            power.Pulse(at);
            Enter(1, at, at);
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
        {
            power.Counted(counts, from, to);
            Enter(counts, from, to);
        }
    }

    public void Observed(TimeSpan from, TimeSpan to)
    {
        lock (shared.Gate)
        {
            power.Watching(from);
            if (to > from)
                shared.Hours.Add(counters, from, to, counts: 0, observedShare: 1.0 / counters.Inputs.Count, isSuspect: false);
        }
    }

    public void Advance(ReadingMark mark, long counts, TimeSpan from)
    {
        lock (shared.Gate)
        {
            this.mark = mark;
            if (counts != 0 || mark.At > from)
                Counted(counts, from, mark.At);
            Observed(from, mark.At);
        }
    }

    public void Fault(string? problem)
    {
        lock (shared.Gate)
        {
            if (problem == Problem)
                return;
            Problem = problem;
        }
        var name = counters.Series == Booking.TemperatureSeries ? "Outdoor temperature" : counters.Series;
        if (problem is null)
            shared.Log.Info($"{name}: the input works again.");
        else
            shared.Log.Warning($"{name}: {problem}");
    }

    private void Enter(long counts, TimeSpan from, TimeSpan to)
    {
        var isTooFast = limit?.IsExceededBy(counts, from, to) ?? false;
        counters.TooFast += isTooFast ? 1 : 0;
        counters.Count(direction * counts, to);
        shared.Hours.Add(counters, from, to, direction * counts, observedShare: 0, isTooFast);
    }
}

/// <summary>The parts of a ledger that its inputs write to, and the lock over all of it.</summary>
internal sealed record SharedLedgerState(OpenHours Hours, ILog Log)
{
    public Lock Gate { get; } = new();

    public PulseLog Pulses { get; } = new(Hours.Clock.SinceBoot.Ticks);
}
