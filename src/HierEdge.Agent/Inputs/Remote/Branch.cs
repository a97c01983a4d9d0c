using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Inputs.Remote;

/// <summary>
/// Tracks which hours of one branch (a remote site) are stored here, and decides when to request the missing ones. Only one thread
/// at a time may use it.
/// </summary>
/// <param name="nodes">The branch's nodes that this site reads.</param>
/// <param name="grid">Where the branch's hours are assumed to start, until it has sent one.</param>
/// <param name="historyHours">How far back hours are wanted.</param>
internal sealed class Branch(IEnumerable<string> nodes, HourGrid grid, int historyHours)
{
    public const int MaxHoursPerRequest = 13 * HoursIn.Week;

    /// <summary>After this many requests with no answer, a gap is given up.</summary>
    public const int MaxAttempts = 3;

    /// <summary>An hour is not requested until this long after its end, because it may still be on its way.</summary>
    public static readonly TimeSpan OverdueAfter = TimeSpan.FromMinutes(3);

    /// <summary>An answer is over after this long with no hour. A branch that comes online gets as long to resend by itself.</summary>
    public static readonly TimeSpan QuietPeriod = TimeSpan.FromSeconds(20);

    /// <summary>Gaps that are less than this far apart go into one request.</summary>
    private const int MaxHoursBetweenGaps = HoursIn.Day;

    private static readonly TimeSpan FirstPause = TimeSpan.FromMinutes(1), MaxPause = TimeSpan.FromHours(6);

    private readonly Dictionary<string, HourSet> held = nodes.ToDictionary(node => node, _ => new HourSet());
    private HourSet givenUp = new();
    private HourGrid grid = grid;
    private HourRange requested;
    private int unansweredAttempts, latestHour;
    private bool wasAnswered, gotNewHours;
    private TimeSpan pause = FirstPause;
    private TimeSpan nextRequestAt, lastActivityAt;

    /// <summary>What the branch's <c>status</c> topic last said. Null if that is unknown or out of date.</summary>
    public bool? IsOnline { get; private set; }

    /// <summary>A request has been sent, and its answer may still be coming.</summary>
    public bool IsAnswering { get; private set; }

    /// <summary>Notes an hour that is in the store, or on its way there. False if it was held already, or is too old to matter.</summary>
    public bool MarkHeld(string node, DateTimeOffset start, DateTimeOffset now)
    {
        var hour = HourRange.NumberOf(start);
        if (hour >= latestHour)
        {
            latestHour = hour;
            grid = new HourGrid(start.UtcDateTime.Minute);
        }
        if (hour < HourRange.NumberOf(now) - historyHours - 2 || held[node].Contains(hour))
            return false;
        held[node].Add(new HourRange(hour, hour + 1));
        return true;
    }

    /// <summary>Notes an hour that the branch has sent. Returns the same as <see cref="MarkHeld"/>.</summary>
    public bool OnHour(string node, DateTimeOffset start, DateTimeOffset now, TimeSpan sinceBoot)
    {
        // Behind a bridge, a branch can go away and come back with no message on its status topic. A jump in its hours shows that.
        var hour = HourRange.NumberOf(start);
        if (IsOnline == false || (hour > latestHour + 1 && !IsAnswering && !requested.Contains(hour)))
            ResetRetries(sinceBoot);
        if (IsOnline == false)
            IsOnline = null;

        // A new hour shows that the branch is running, so a new gap must not wait for the end of a long pause.
        if (hour > latestHour)
        {
            pause = FirstPause;
            if (nextRequestAt > sinceBoot + FirstPause)
                nextRequestAt = sinceBoot + FirstPause;
        }

        var isNew = MarkHeld(node, start, now);
        if (requested.Contains(hour))
        {
            wasAnswered = true;
            gotNewHours |= isNew;
            lastActivityAt = sinceBoot;
        }
        return isNew;
    }

    public void OnStatus(bool isOnline, TimeSpan sinceBoot)
    {
        IsOnline = isOnline;
        if (isOnline)
            ResetRetries(sinceBoot);
    }

    /// <summary>Whether the branch has been sending, and the last closed hour of one of its nodes has not arrived yet.</summary>
    public bool IsAwaited(DateTimeOffset now)
    {
        var last = OpenHourAt(now) - 1;
        return IsOnline != false && latestHour >= last - 1 && held.Values.Any(hours => !hours.Contains(last) && hours.Contains(last - 1));
    }

    /// <summary>Ends the open request once all of its hours have arrived, or the branch has gone quiet.</summary>
    public void EndFinishedRequest(TimeSpan sinceBoot)
    {
        if (!IsAnswering || (sinceBoot - lastActivityAt < QuietPeriod && held.Values.Any(hours => hours.Gaps(requested).Any())))
            return;
        IsAnswering = false;
        if (gotNewHours)
        {
            unansweredAttempts = 0;
            pause = FirstPause;
            return;
        }

        // An answer with no new hour shows that the branch lacks those hours too. With no answer, the request may have been lost.
        if (wasAnswered)
            pause = FirstPause;
        else
            unansweredAttempts++;
        if (wasAnswered || unansweredAttempts == MaxAttempts)
        {
            givenUp.Add(requested);
            unansweredAttempts = 0;
        }
        nextRequestAt = sinceBoot + pause;
        pause = pause * 2 < MaxPause ? pause * 2 : MaxPause;
    }

    /// <summary>The request to send now, if any. It covers the latest gap and the gaps near it.</summary>
    public (DateTimeOffset From, DateTimeOffset To)? NextRequest(DateTimeOffset now, TimeSpan sinceBoot)
    {
        if (IsAnswering || IsOnline == false || sinceBoot < nextRequestAt)
            return null;
        if (LatestGapsBefore(OpenHourAt(now - OverdueAfter)) is not { } range)
        {
            nextRequestAt = sinceBoot + FirstPause;
            return null;
        }
        if (!range.Overlaps(requested))
            unansweredAttempts = 0;
        requested = range;
        IsAnswering = true;
        wasAnswered = false;
        gotNewHours = false;
        lastActivityAt = sinceBoot;
        return (StartOf(range.From), StartOf(range.To));
    }

    private void ResetRetries(TimeSpan sinceBoot)
    {
        givenUp = new HourSet();
        unansweredAttempts = 0;
        pause = FirstPause;
        nextRequestAt = sinceBoot + QuietPeriod;
    }

    private HourRange? LatestGapsBefore(int end)
    {
        var wanted = new HourRange(end - historyHours, end);
        foreach (var hours in held.Values.Append(givenUp))
            hours.ForgetBefore(wanted.From);
        var gaps = held.Values.SelectMany(hours => hours.Gaps(wanted)).SelectMany(givenUp.Gaps).OrderByDescending(gap => gap.To).ToList();
        if (gaps is not [var latest, ..])
            return null;
        var from = latest.From;
        foreach (var gap in gaps)
        {
            if (gap.To + MaxHoursBetweenGaps > from)
                from = Math.Min(from, gap.From);
        }
        return new HourRange(Math.Max(from, latest.To - MaxHoursPerRequest), latest.To);
    }

    /// <summary>The number of the branch's hour that holds an instant. Every earlier hour is closed.</summary>
    private int OpenHourAt(DateTimeOffset instant) => HourRange.NumberOf(grid.StartOf(instant));

    private DateTimeOffset StartOf(int hour) =>
        new(hour * TimeSpan.TicksPerHour + grid.MinutesPastUtcHour * TimeSpan.TicksPerMinute, TimeSpan.Zero);
}
