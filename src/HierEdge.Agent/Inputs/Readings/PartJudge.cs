using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>
/// Judges one series of numbers, such as one phase of a meter. This class puts the readings in order of time, and hands counts and
/// memory to the ledger together. A derived class says what the numbers mean.
/// </summary>
internal abstract class PartJudge(string name, IReadingFeed feed)
{
    private const int MaxGaps = 32;

    /// <summary>A clock that was wrong at the last save can leave a memory in the future.</summary>
    private static readonly TimeSpan MaxTimeAhead = TimeSpan.FromMinutes(2);

    /// <summary>An older stamp is taken to come from a clock that was never set.</summary>
    private static readonly TimeSpan MaxStampAge = TimeSpan.FromDays(90);

    private static readonly TimeSpan MaxStampAhead = TimeSpan.FromMinutes(1);

    /// <summary>For this long after a boot, readings that need the calendar wait for NTP.</summary>
    private static readonly TimeSpan WaitForClock = TimeSpan.FromMinutes(10);

    private readonly ReportingInterval reporting = new();
    private readonly Backlog backlog = new();
    private readonly List<CountEntry> entries = [];
    private InputPart part = new(0, 1);
    private DateTimeOffset boot;
    private TimeSpan? arrivedAt;
    private bool isTimeGuessed;
    private bool hasStamps;

    public ReadingMemory Memory { get; protected set; } = feed.Recall(name);

    public bool HasMemory => Memory is not { HeardAt: null, Counted: null };

    /// <summary>Why the held readings will never be counted, with the remedy; null if they still may be.</summary>
    public abstract string? Refusal { get; }

    protected IReadingFeed Feed => feed;

    /// <summary>Whether a reading may have been missed since the latest one.</summary>
    protected bool IsInterrupted => arrivedAt is null;

    protected bool IsIntervalSettled => reporting.IsSettled;

    /// <summary>Whether the next reading is placed better with a trusted clock, even if it has no stamp.</summary>
    protected virtual bool NeedsClock => false;

    /// <summary>Whether a quick run of readings after a silence is taken to have been queued.</summary>
    protected virtual bool IsBurstQueued => true;

    /// <summary>Why a number cannot be right, with the remedy; null if it can.</summary>
    public abstract string? Objection(double value);

    public void Take(Reading reading, InputPart ofInput)
    {
        part = ofInput;
        hasStamps |= reading.Stamp is not null;
        Recall(reading.At);
        if (backlog.Count == Backlog.MaxReadings || (backlog.IsOver(reading.At, Memory.UsualInterval) && !MustWait(reading.At)))
        {
            JudgeBacklog();
            Enter();
        }
        var mustWait = MustWait(reading.At);
        reading = mustWait ? reading : WithUsableStamp(reading);
        if (backlog.Count > 0 || mustWait || StartsBacklog(reading))
        {
            backlog.Add(reading);
        }
        else
        {
            PutInOrder(reading);
            arrivedAt = reading.At;
        }
        Enter();
    }

    public void Tick(TimeSpan now)
    {
        Recall(now);
        var before = Memory;
        if (backlog.IsOver(now, Memory.UsualInterval) && !MustWait(now))
        {
            JudgeBacklog();
            arrivedAt = now;
        }

        // A device has fallen silent when it has missed two readings while they could have arrived.
        var interval = Memory.UsualInterval ?? TimeSpan.Zero;
        if (backlog.Count == 0)
            Wait(now, isSilent: now - arrivedAt > TimeSpan.FromSeconds(2) && now - Memory.HeardAt > 2 * interval);
        if (entries.Count > 0 || !ReferenceEquals(before, Memory))
            Enter();
    }

    /// <summary>A reading was, or may have been, missed.</summary>
    public virtual void Interrupt() => arrivedAt = null;

    /// <summary>Drops the memory, so that the next reading is the first.</summary>
    public void Forget()
    {
        JudgeBacklog();
        Interrupt();
        Memory = new ReadingMemory(name);
        Enter();
    }

    /// <summary>The agent stops, so whatever can still be counted is counted now. Readings in doubt stay in the memory.</summary>
    public void Stop(TimeSpan now)
    {
        Recall(now);
        var before = Memory;
        JudgeBacklog();
        Finish(now);
        if (entries.Count > 0 || !ReferenceEquals(before, Memory))
            Enter();
    }

    /// <summary>Takes the next reading in order of time.</summary>
    /// <param name="reading">Its time is when it was taken.</param>
    /// <param name="before">The memory as the reading before left it.</param>
    protected abstract void Judge(Reading reading, ReadingMemory before);

    /// <summary>Takes a stamped reading that is no newer than the newest. Its time is when it was taken.</summary>
    protected abstract void JudgeLate(Reading reading, DateTimeOffset stamp);

    /// <summary>Whether a reading that repeats the newest stamp is still a new reading.</summary>
    protected virtual bool IsNewDespiteStamp(double value) => false;

    /// <summary>Whether the same message has been taken before.</summary>
    protected virtual bool IsRepeat(Reading reading) => false;

    /// <summary>Whether a value with an old stamp must be the newest, which shows that one of the stamps is wrong.</summary>
    protected virtual bool IsNewerThanItsStamp(double value) => false;

    /// <summary>Whether the first value of a burst follows on from its last, and so is the newest.</summary>
    protected virtual bool IsNewestFirst(double first, double last) => false;

    protected virtual void Wait(TimeSpan now, bool isSilent)
    {
    }

    protected virtual void Finish(TimeSpan now)
    {
    }

    /// <summary>Whether nothing has arrived for two intervals. Readings with old stamps look silent sooner than that.</summary>
    protected bool HasStoppedArriving(TimeSpan now) => now - arrivedAt > 2 * Memory.UsualInterval;

    protected void Add(CountEntry entry) => entries.Add(entry with { IsEstimated = entry.IsEstimated || isTimeGuessed });

    /// <summary>Moves counts that are in the totals already from one span to another.</summary>
    protected void Move(long counts, (TimeSpan From, TimeSpan To) from, params IEnumerable<CountEntry> to)
    {
        entries.Add(new CountEntry(-counts, from.From, from.To) { IsMove = true });
        entries.AddRange(to.Select(entry => entry with { IsMove = true }));
    }

    protected void Hold(Level[] held) =>
        Memory = Memory with { Held = held, DoubtSince = held is [var first, ..] ? Memory.DoubtSince ?? first.From : null };

    /// <summary>Drops the first held readings as false.</summary>
    protected void Drop(int count, string reason)
    {
        if (count == 0)
            return;
        for (var each = 0; each < count; each++)
            feed.Rejected();
        feed.Note(NoteKind.FalseReading, $"The reading {Memory.Held[0].Value:G9} was dropped, because {reason}.");
        Memory = Memory with { Held = Memory.Held[count..] };
    }

    protected TimeSpan SinceBoot(DateTimeOffset stamp) => stamp - boot;

    protected DateTimeOffset StampOf(TimeSpan at) => boot + at;

    /// <summary>The gap that ends at a new stamp. It starts at the reading before, also if that was counted without a stamp.</summary>
    protected StampGap GapBefore(DateTimeOffset stamp, ReadingMemory before, bool isObserved) =>
        new(new[] { before.NewestStamp, boot + before.HeardAt }.Max() ?? stamp - MaxStampAge, stamp, isObserved);

    /// <summary>Remembers gaps. Beyond the limit it forgets the shortest, in which a late reading is least likely.</summary>
    protected void AddGaps(params IEnumerable<StampGap> gaps) =>
        Memory = Memory with { Gaps = [.. Memory.Gaps.Concat(gaps).OrderByDescending(gap => gap.To - gap.From).Take(MaxGaps)] };

    /// <summary>Removes and gives the gap that holds a stamp, if any.</summary>
    protected StampGap? TakeGap(DateTimeOffset stamp, Func<StampGap, bool> fits)
    {
        var index = Array.FindIndex(Memory.Gaps, gap => gap.Holds(stamp) && fits(gap));
        if (index < 0)
            return null;
        var found = Memory.Gaps[index];
        Memory = Memory with { Gaps = [.. Memory.Gaps[..index], .. Memory.Gaps[(index + 1)..]] };
        return found;
    }

    private bool MustWait(TimeSpan now) => now < WaitForClock && (hasStamps || NeedsClock) && !feed.Clock.IsTrusted;

    private bool StartsBacklog(Reading reading) => reading.Stamp is null && Memory.UsualInterval is { } usual && !IsAmongLateOnes(reading)
        && (reading.IsQueued || (IsBurstQueued && Backlog.IsSilence(reading.At - Memory.HeardAt, usual)));

    private Reading WithUsableStamp(Reading reading)
    {
        if (reading.Stamp is not { } stamp)
            return reading;
        var clock = feed.Clock;
        var age = clock.Boot + reading.At - stamp;
        if (clock.IsTrusted ? age >= -MaxStampAhead && age <= MaxStampAge : IsCounted(stamp))
            return reading;

        var cause = !clock.IsTrusted ? "cannot be placed until the gateway's clock is set"
            : age < TimeSpan.Zero ? "is in the future"
            : "is too old to be true";
        feed.Note(NoteKind.Stamp, $"The time stamp {stamp.UtcDateTime:yyyy-MM-dd HH:mm} UTC {cause}, so the time of arrival was used."
            + (clock.IsTrusted ? " Check the device's clock and time zone." : ""));

        // A clock that was never set may stand still, so its stamp cannot tell a repeat from a new reading.
        var id = clock.IsTrusted && age > TimeSpan.Zero ? null : reading.MessageId;
        return reading with { Stamp = null, LacksStamp = true, MessageId = id };
    }

    // Stamps are compared only with each other, so a repeat is recognised without the gateway's clock.
    private bool IsCounted(DateTimeOffset stamp) =>
        stamp <= Memory.NewestStamp && Memory.NewestStamp - stamp <= MaxStampAge && !Array.Exists(Memory.Gaps, gap => gap.Holds(stamp));

    private void JudgeBacklog()
    {
        backlog.Replace(WithUsableStamp);
        backlog.MoveNewestLast(IsNewestFirst);
        foreach (var reading in backlog.Take(Memory.HeardAt, Memory.UsualInterval))
            PutInOrder(reading);
    }

    private void PutInOrder(Reading reading)
    {
        if (IsRepeat(reading))
            return;
        var before = Memory;
        if (reading.Stamp == before.NewestStamp && IsNewDespiteStamp(reading.Value))
            reading = reading with { Stamp = null };
        if (reading.Stamp < before.NewestStamp && IsNewerThanItsStamp(reading.Value))
            reading = reading with { Stamp = null, At = before.HeardAt ?? reading.At, IsTimeGuessed = true };
        else if (reading.Stamp is null && IsAmongLateOnes(reading))
            reading = reading with { At = (before.HeardAt + before.UsualInterval).GetValueOrDefault(), IsTimeGuessed = true };
        if (reading.Stamp is { } stamp)
        {
            reading = reading with { At = SinceBoot(stamp) };
            if (stamp <= before.NewestStamp)
            {
                JudgeLate(reading, stamp);
                return;
            }
        }

        var at = before.HeardAt > reading.At ? before.HeardAt.Value : reading.At;

        // The time that stands in for a stamp leaves a gap, which older readings can still fill.
        if (reading.LacksStamp && before.NewestStamp is not null && feed.Clock.IsTrusted)
            reading = reading with { Stamp = StampOf(at) };
        var regularGap = !IsInterrupted || reading.Stamp is not null ? at - before.HeardAt : null;
        Memory = Memory with
        {
            HeardAt = at,
            NewestStamp = reading.Stamp ?? Memory.NewestStamp,
            UsualInterval = regularGap is { } gap ? reporting.After(gap, Memory.UsualInterval) : Memory.UsualInterval,
        };
        isTimeGuessed = reading.IsTimeGuessed;
        Judge(reading with { At = at }, before);
        isTimeGuessed = false;
    }

    /// <summary>Whether a reading comes right after a stamped one that was late, and so was probably taken an interval later.</summary>
    private bool IsAmongLateOnes(Reading reading) => Memory is { NewestStamp: not null, UsualInterval: { } usual }
        && reading.At - Memory.HeardAt > 2 * usual && (reading.IsQueued || reading.At - arrivedAt < usual / 2);

    private void Recall(TimeSpan now)
    {
        boot = feed.Clock.Boot;
        Memory = feed.Recall(name);
        if ((Memory.HeardAt ?? Memory.Counted?.Until) is { } latest && latest - now > MaxTimeAhead)
            Memory = Memory.Since(Memory.Boot + latest - now);
        if (Memory.NewestStamp - StampOf(now) > MaxTimeAhead && feed.Clock.IsTrusted)
            Memory = Memory with { NewestStamp = null, Gaps = [] };
    }

    // A memory from an earlier run stays tied to the calendar while readings wait, so that setting the clock corrects its age.
    private void Enter()
    {
        if (backlog.Count == 0 || entries.Count > 0)
            feed.Enter(part, Memory, entries);
        entries.Clear();
    }
}
