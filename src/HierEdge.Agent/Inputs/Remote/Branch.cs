using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Inputs.Remote;

/// <summary>Which of one branch's hours we have, and when to ask it for the rest. Not safe for several threads.</summary>
/// <param name="nodes">The branch's nodes that we read.</param>
/// <param name="grid">Where its hours are taken to start until it has sent one.</param>
/// <param name="historyHours">How far back hours are wanted.</param>
internal sealed class Branch(IEnumerable<string> nodes, HourGrid grid, int historyHours)
{
    public const int MaxHoursPerRequest = 13 * 168;
    public const int MaxAttempts = 3;

    /// <summary>An hour that closed less long ago may well be on its way.</summary>
    public static readonly TimeSpan OverdueAfter = TimeSpan.FromMinutes(3);

    /// <summary>After this much quiet, an answer is over. A branch that comes online gets as long to replay by itself.</summary>
    public static readonly TimeSpan QuietPeriod = TimeSpan.FromSeconds(20);

    private const int NearbyHours = 24;
    private static readonly TimeSpan FirstPause = TimeSpan.FromMinutes(1), LongestPause = TimeSpan.FromHours(6);

    private readonly Dictionary<string, HourSet> held = nodes.ToDictionary(node => node, _ => new HourSet());
    private HourSet givenUp = new();
    private HourGrid grid = grid;
    private HourRange asked;
    private int fruitlessTries, latestHour;
    private bool wasAnswered, broughtNews;
    private TimeSpan pause = FirstPause, nextRequest, lastActivity;

    /// <summary>What its <c>status</c> topic last said.</summary>
    public bool? IsOnline { get; private set; }

    /// <summary>A request is out, and its answer may still be coming.</summary>
    public bool IsAnswering { get; private set; }

    /// <summary>Notes an hour that is in the store, or on its way there. False if we had it.</summary>
    public bool MarkHeld(string node, DateTimeOffset start, DateTimeOffset now)
    {
        var hour = HourRange.NumberOf(start);
        if (hour >= latestHour)
            (latestHour, grid) = (hour, new HourGrid(start.UtcDateTime.Minute));
        if (hour < HourRange.NumberOf(now) - historyHours - 2 || held[node].Contains(hour))
            return false;
        held[node].Add(new HourRange(hour, hour + 1));
        return true;
    }

    /// <summary>The branch has sent an hour. False if we had it.</summary>
    public bool OnHour(string node, DateTimeOffset start, DateTimeOffset now, TimeSpan sinceBoot)
    {
        // Behind a bridge, a branch can go and come back with no word on its status topic.
        var hour = HourRange.NumberOf(start);
        if (IsOnline == false || (hour > latestHour + 1 && !IsAnswering && !asked.Contains(hour)))
            StartAfresh(sinceBoot);
        IsOnline = IsOnline == false ? null : IsOnline;

        // A branch that is alive must not wait out a long pause with a new gap.
        if (hour > latestHour)
            (pause, nextRequest) = (FirstPause, nextRequest < sinceBoot + FirstPause ? nextRequest : sinceBoot + FirstPause);

        var isNews = MarkHeld(node, start, now);
        if (asked.Contains(hour))
            (wasAnswered, broughtNews, lastActivity) = (true, broughtNews || isNews, sinceBoot);
        return isNews;
    }

    public void OnStatus(bool isOnline, TimeSpan sinceBoot)
    {
        IsOnline = isOnline;
        if (isOnline)
            StartAfresh(sinceBoot);
    }

    /// <summary>It has been sending, and some node's last closed hour is not here yet.</summary>
    public bool IsAwaited(DateTimeOffset now) => ClosedBy(now) - 1 is var last
        && IsOnline != false && latestHour >= last - 1 && held.Values.Any(hours => !hours.Contains(last) && hours.Contains(last - 1));

    /// <summary>Ends the request that is out, once it is fulfilled or the branch has gone quiet.</summary>
    public void EndFinishedRequest(TimeSpan sinceBoot)
    {
        if (!IsAnswering || (sinceBoot - lastActivity < QuietPeriod && held.Values.Any(hours => hours.Gaps(asked).Any())))
            return;
        IsAnswering = false;
        if (broughtNews)
        {
            (fruitlessTries, pause) = (0, FirstPause);
            return;
        }

        // An answer that leaves the gap open shows that the branch lacks those hours too. Silence may be a lost request.
        if (wasAnswered || ++fruitlessTries == MaxAttempts)
        {
            givenUp.Add(asked);
            fruitlessTries = 0;
        }
        pause = wasAnswered ? FirstPause : pause;
        nextRequest = sinceBoot + pause;
        pause = pause * 2 < LongestPause ? pause * 2 : LongestPause;
    }

    /// <summary>The request to send now, if any: the latest gap, with others near it.</summary>
    public (DateTimeOffset From, DateTimeOffset To)? NextRequest(DateTimeOffset now, TimeSpan sinceBoot)
    {
        if (IsAnswering || IsOnline == false || sinceBoot < nextRequest)
            return null;
        if (Lacking(ClosedBy(now - OverdueAfter)) is not { } range)
        {
            nextRequest = sinceBoot + FirstPause;
            return null;
        }
        fruitlessTries = range.Overlaps(asked) ? fruitlessTries : 0;
        (asked, IsAnswering, wasAnswered, broughtNews, lastActivity) = (range, true, false, false, sinceBoot);
        return (StartOf(range.From), StartOf(range.To));
    }

    private void StartAfresh(TimeSpan sinceBoot) =>
        (givenUp, fruitlessTries, pause, nextRequest) = (new HourSet(), 0, FirstPause, sinceBoot + QuietPeriod);

    private HourRange? Lacking(int end)
    {
        var wanted = new HourRange(end - historyHours, end);
        foreach (var hours in held.Values.Append(givenUp))
            hours.ForgetBefore(wanted.From);
        var gaps = held.Values.SelectMany(hours => hours.Gaps(wanted)).SelectMany(givenUp.Gaps).OrderByDescending(gap => gap.To).ToList();
        if (gaps.Count == 0)
            return null;
        var from = gaps.Aggregate(gaps[0].From, (sofar, gap) => gap.To + NearbyHours > sofar ? Math.Min(sofar, gap.From) : sofar);
        return new HourRange(Math.Max(from, gaps[0].To - MaxHoursPerRequest), gaps[0].To);
    }

    /// <summary>The number of the branch's first hour that is not over.</summary>
    private int ClosedBy(DateTimeOffset instant) => HourRange.NumberOf(grid.StartOf(instant));

    private DateTimeOffset StartOf(int hour) =>
        new(hour * TimeSpan.TicksPerHour + grid.MinutesPastUtcHour * TimeSpan.TicksPerMinute, TimeSpan.Zero);
}
