using HierEdge.Agent.Counting.Clock;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Counting;

/// <summary>
/// Counts that are waiting for their hour to end. Under an untrusted clock they also wait to learn which hour that is, and are
/// kept in thin slices so that they can be moved there.
/// </summary>
internal sealed class OpenHours
{
    /// <summary>Sources report about once a second, so an hour is complete a little after its end.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(3);

    private static readonly TimeSpan LongestHold = TimeSpan.FromHours(72);

    /// <summary>A smaller correction of a trusted clock is drift. A larger one shows that the clock was wrong.</summary>
    private static readonly TimeSpan LargestDrift = TimeSpan.FromMinutes(5);

    /// <summary>Counts spread across hours from a longer span than this no longer say much about each hour.</summary>
    private static readonly TimeSpan LongestMeasuredSpan = TimeSpan.FromMinutes(20);

    private static readonly TimeSpan LongestSpan = TimeSpan.FromDays(400);

    private readonly HourGrid grid;
    private readonly TimeSpan started;
    private readonly List<CountedSpan> slices = [];
    private readonly Dictionary<(string Series, DateTimeOffset Start, TimeSpan Step), CountedSpan> growing = [];

    /// <param name="grid">The site's hours.</param>
    /// <param name="clock">The reading under which <paramref name="held"/> was placed.</param>
    /// <param name="held">What an earlier run in this boot was still holding.</param>
    public OpenHours(HourGrid grid, ClockReading clock, IEnumerable<CountedSpan> held)
    {
        this.grid = grid;
        Clock = clock;
        started = clock.SinceBoot;
        slices.AddRange(held);
    }

    public ClockReading Clock { get; private set; }

    /// <summary>The start of the hour that is being counted.</summary>
    public DateTimeOffset CurrentHour => grid.StartOf(Clock.Now - Grace);

    public IReadOnlyList<CountedSpan> Slices => slices;

    public void Add(MeterCounters account, TimeSpan from, TimeSpan to, long counts, double observedShare, bool isSuspect)
    {
        from = to - from > LongestSpan ? to - LongestSpan : from;
        var (first, last) = (Clock.Boot + from, Clock.Boot + to);
        var isEstimated = counts != 0 && to - from > LongestMeasuredSpan && last - grid.StartOf(first) > HourGrid.Hour;
        var step = StepAt(from);
        foreach (var part in SpanSplitter.Over(grid, step, first, last, counts))
        {
            if (!growing.TryGetValue((account.Series, part.StepStart, step), out var slice))
            {
                slice = new CountedSpan { Series = account.Series, CountsPerKwh = account.CountsPerKwh, From = part.From, To = part.To };
                growing.Add((account.Series, part.StepStart, step), slice);
                slices.Add(slice);
            }
            slice.From = part.From < slice.From ? part.From : slice.From;
            slice.To = part.To > slice.To ? part.To : slice.To;
            slice.Counts += part.Counts;
            slice.ObservedSeconds += (part.To - part.From).TotalSeconds * observedShare;
            slice.IsEstimated |= isEstimated;
            slice.IsSuspect |= isSuspect;
        }
    }

    /// <summary>Follows the clock, and gives up the slices whose hour is over.</summary>
    public List<CountedSpan> Advance(ClockReading clock)
    {
        var step = clock.Boot - Clock.Boot;
        if (step != TimeSpan.Zero && (!Clock.IsTrusted || step.Duration() > LargestDrift))
            Move(step, isEstimated: Clock.IsTrusted);
        if (clock.IsTrusted != Clock.IsTrusted)
            growing.Clear();
        Clock = clock;

        var due = clock.IsTrusted ? CurrentHour : grid.StartOf(clock.Now - LongestHold);
        var closed = slices.FindAll(slice => slice.From < due && slice.To <= clock.Now);
        if (closed.Count == 0)
            return closed;
        slices.RemoveAll(slice => slice.From < due && slice.To <= clock.Now);
        foreach (var key in growing.Keys.Where(key => key.Start < due).ToList())
            growing.Remove(key);
        closed.ForEach(slice => slice.IsEstimated |= !clock.IsTrusted);
        return closed;
    }

    /// <summary>Gives up every slice whose hour is known, whether or not it is over.</summary>
    public List<CountedSpan> TakePlaced()
    {
        if (!Clock.IsTrusted)
            return [];
        List<CountedSpan> all = [.. slices];
        slices.Clear();
        growing.Clear();
        return all;
    }

    private void Move(TimeSpan step, bool isEstimated)
    {
        growing.Clear();
        foreach (var slice in slices)
        {
            slice.From += step;
            slice.To += step;
            slice.IsEstimated |= isEstimated && slice.To - slice.From > LongestMeasuredSpan;
        }
    }

    // NTP mostly arrives within minutes. After that, thicker slices keep the state small.
    private TimeSpan StepAt(TimeSpan at) =>
        Clock.IsTrusted || at < started - LongestHold ? HourGrid.Hour
        : at >= started - Grace && at < started + HourGrid.Hour ? TimeSpan.FromMinutes(1)
        : TimeSpan.FromMinutes(15);
}
