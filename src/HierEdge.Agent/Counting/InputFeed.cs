using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Counting;

/// <summary>Enters what one input reports into the ledger, under the ledger's lock.</summary>
/// <param name="desk">What all the inputs of a ledger share.</param>
/// <param name="account">The meter that this input belongs to.</param>
/// <param name="input">The wiring.</param>
/// <param name="direction">1, or -1 for a signed meter's export input.</param>
/// <param name="savedMark">The mark that the last run left.</param>
internal sealed class InputFeed(SharedLedgerState desk, MeterCounters account, MeterInput input, int direction, SavedMark? savedMark) : IReadingFeed
{
    private readonly PowerGauge power = new(account.CountsPerKwh);
    private readonly RateLimit? limit = account.Meter.MaxKw is { } maxKw ? new RateLimit(account.Meter, maxKw) : null;
    private ReadingMark? mark;
    private TimeSpan lastPulse;

    public Meter Meter => account.Meter;

    public MeterInput Input => input;

    public string? Problem { get; private set; }

    public ReadingMark? Mark
    {
        get
        {
            lock (desk.Gate)
            {
                return mark ?? (savedMark is null
                    ? null
                    : new ReadingMark(savedMark.Input, savedMark.Value, savedMark.At - desk.Hours.Clock.Boot));
            }
        }
    }

    public double? PowerKw(TimeSpan now) =>
        Problem is not null ? null : direction * (input.CountsPulses ? power.FromPulses(now) : power.FromReadings(now));

    public SavedMark? SaveMark(DateTimeOffset boot) =>
        mark is { } latest ? new SavedMark(latest.Input, latest.Value, boot + latest.At) : savedMark;

    public void Pulse(TimeSpan at)
    {
        lock (desk.Gate)
        {
            lastPulse = at;
            power.Pulse(at);
            Enter(1, at, at);
        }
    }

    public void PulseEnded(TimeSpan width)
    {
        lock (desk.Gate)
            desk.Pulses.Add(account.Series, desk.Hours.Clock.Boot + lastPulse, width, PowerKw(lastPulse));
    }

    public void Rejected()
    {
        lock (desk.Gate)
        {
            account.Rejected++;
            desk.Pulses.Add(account.Series, desk.Hours.Clock.Now, width: null, kw: null);
        }
    }

    public void Counted(long counts, TimeSpan from, TimeSpan to)
    {
        lock (desk.Gate)
        {
            power.Counted(counts, from, to);
            Enter(counts, from, to);
        }
    }

    public void Observed(TimeSpan from, TimeSpan to)
    {
        lock (desk.Gate)
        {
            power.Watching(from);
            if (to > from)
                desk.Hours.Add(account, from, to, counts: 0, observedShare: 1.0 / account.Inputs.Count, isSuspect: false);
        }
    }

    public void Advance(ReadingMark mark, long counts, TimeSpan from)
    {
        lock (desk.Gate)
        {
            this.mark = mark;
            if (counts != 0 || mark.At > from)
                Counted(counts, from, mark.At);
            Observed(from, mark.At);
        }
    }

    public void Fault(string? problem)
    {
        lock (desk.Gate)
        {
            if (problem == Problem)
                return;
            Problem = problem;
        }
        var name = account.Series == Booking.TemperatureSeries ? "Outdoor temperature" : account.Series;
        if (problem is null)
            desk.Log.Info($"{name}: the input works again.");
        else
            desk.Log.Warning($"{name}: {problem}");
    }

    private void Enter(long counts, TimeSpan from, TimeSpan to)
    {
        var isTooFast = limit?.IsExceededBy(counts, from, to) ?? false;
        account.TooFast += isTooFast ? 1 : 0;
        account.Count(direction * counts, to);
        desk.Hours.Add(account, from, to, direction * counts, observedShare: 0, isTooFast);
    }
}

/// <summary>The parts of a ledger that its inputs write to, and the lock over all of it.</summary>
internal sealed record SharedLedgerState(OpenHours Hours, ILog Log)
{
    public Lock Gate { get; } = new();

    public PulseLog Pulses { get; } = new();
}
