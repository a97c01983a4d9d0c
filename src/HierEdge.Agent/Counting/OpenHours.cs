using HierEdge.Agent.Counting.Clock;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Counting;

/// <summary>
/// Holds counts until their hour ends. While the clock is not trusted their hour is unknown, so they are kept in short spans,
/// which are moved to the right time when the clock is set.
/// </summary>
internal sealed class OpenHours
{
    /// <summary>Sources report about once a second, so an hour is complete a little after its end.</summary>
    private static readonly TimeSpan ClosingDelay = TimeSpan.FromSeconds(3);

    private static readonly TimeSpan MaxHold = TimeSpan.FromHours(72);

    /// <summary>A smaller correction of a trusted clock is drift. A larger one shows that the clock was wrong.</summary>
    private static readonly TimeSpan MaxDrift = TimeSpan.FromMinutes(5);

    /// <summary>Counts from a longer span that are shared among several hours make those hours estimates.</summary>
    private static readonly TimeSpan MaxMeasuredSpan = TimeSpan.FromMinutes(20);

    /// <summary>A meter that reports on the hour is a little early or late, and that does not make its hours estimates.</summary>
    private static readonly TimeSpan MaxOverhang = TimeSpan.FromMinutes(3);

    private static readonly TimeSpan MaxSpan = TimeSpan.FromDays(400);

    private readonly HourGrid grid;
    private readonly TimeSpan started;
    private readonly List<CountedSpan> spans = [];
    private readonly Dictionary<(string Series, DateTimeOffset Start, TimeSpan Step), CountedSpan> growing = [];

    /// <param name="grid">The site's hours.</param>
    /// <param name="clock">The clock reading that the times in <paramref name="held"/> are based on.</param>
    /// <param name="held">What an earlier run in this boot was still holding.</param>
    public OpenHours(HourGrid grid, ClockReading clock, IEnumerable<CountedSpan> held)
    {
        this.grid = grid;
        Clock = clock;
        started = clock.SinceBoot;
        spans.AddRange(held);
    }

    public ClockReading Clock { get; private set; }

    /// <summary>The start of the hour that is being counted.</summary>
    public DateTimeOffset CurrentHour => grid.StartOf(Clock.Now - ClosingDelay);

    public IReadOnlyList<CountedSpan> Spans => spans;

    public void Add(MeterCounters counters, CountEntry entry, double observedShare, bool isSuspect)
    {
        var (counts, from, to) = entry;
        from = to - from > MaxSpan ? to - MaxSpan : from;
        var first = Clock.Boot + from;
        var last = Clock.Boot + to;
        var isEstimated = entry.IsEstimated || (counts != 0 && IsSpread(first, last));
        var step = StepAt(from);
        foreach (var part in SpanSplitter.Split(grid, step, first, last, counts))
        {
            if (!growing.TryGetValue((counters.Series, part.StepStart, step), out var span))
            {
                span = new CountedSpan { Series = counters.Series, CountsPerKwh = counters.CountsPerKwh, From = part.From, To = part.To };
                span.IsSimulated = counters.Meter.Input.IsSimulated;
                growing.Add((counters.Series, part.StepStart, step), span);
                spans.Add(span);
            }
            span.From = part.From < span.From ? part.From : span.From;
            span.To = part.To > span.To ? part.To : span.To;
            span.Counts += part.Counts;
            span.ObservedSeconds += (part.To - part.From).TotalSeconds * observedShare;
            span.IsEstimated |= isEstimated;
            span.IsSuspect |= isSuspect;
        }
    }

    /// <summary>Follows the clock, and removes and returns the spans whose hour is over.</summary>
    public List<CountedSpan> Advance(ClockReading clock)
    {
        var step = clock.Boot - Clock.Boot;
        if (step != TimeSpan.Zero && (!Clock.IsTrusted || step.Duration() > MaxDrift))
            Move(step, isEstimated: Clock.IsTrusted);
        if (clock.IsTrusted != Clock.IsTrusted)
            growing.Clear();
        Clock = clock;

        var due = clock.IsTrusted ? CurrentHour : grid.StartOf(clock.Now - MaxHold);
        var closed = spans.FindAll(span => span.From < due && span.To <= clock.Now);
        if (closed.Count == 0)
            return closed;
        spans.RemoveAll(span => span.From < due && span.To <= clock.Now);
        foreach (var key in growing.Keys.Where(key => key.Start < due).ToList())
            growing.Remove(key);
        closed.ForEach(span => span.IsEstimated |= !clock.IsTrusted);
        return closed;
    }

    /// <summary>Removes and returns every span, whether or not its hour is over. An untrusted clock gives none.</summary>
    public List<CountedSpan> TakeAllIfTrusted()
    {
        if (!Clock.IsTrusted)
            return [];
        List<CountedSpan> all = [.. spans];
        spans.Clear();
        growing.Clear();
        return all;
    }

    private bool IsSpread(DateTimeOffset from, DateTimeOffset to) =>
        to - from > MaxMeasuredSpan && to - MaxOverhang - grid.StartOf(from + MaxOverhang) > HourGrid.Hour;

    private void Move(TimeSpan step, bool isEstimated)
    {
        growing.Clear();
        foreach (var span in spans)
        {
            span.From += step;
            span.To += step;
            span.IsEstimated |= isEstimated && span.To - span.From > MaxMeasuredSpan;
        }
    }

    // NTP usually sets the clock within minutes. After the first hour, longer spans keep the stored state small.
    private TimeSpan StepAt(TimeSpan at) =>
        Clock.IsTrusted || at < started - MaxHold ? HourGrid.Hour
        : at >= started - ClosingDelay && at < started + HourGrid.Hour ? TimeSpan.FromMinutes(1)
        : TimeSpan.FromMinutes(15);
}
