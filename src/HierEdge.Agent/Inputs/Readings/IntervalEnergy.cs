using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>Each reading is the energy since the one before. The counted level is the latest reading that had any.</summary>
internal sealed class IntervalEnergy(string name, MeterLimits meterLimits, IReadingFeed feed) : LoadJudge(name, meterLimits, feed)
{
    private static readonly TimeSpan Jitter = TimeSpan.FromSeconds(5);

    /// <summary>A coarse meter sends zeros for up to this long, and then a whole step.</summary>
    private static readonly TimeSpan MaxStandstill = TimeSpan.FromHours(1);

    private readonly RecentValues<ulong> messageIds = new(32);

    public override string? Objection(double value)
    {
        var longest = Memory.UsualInterval > ReportingInterval.Assumed ? ReportingInterval.Max : ReportingInterval.Assumed;
        return ReadingObjections.Of(Limits, value, Limits.MaxReadableRate * longest.TotalHours);
    }

    protected override bool IsRepeat(Reading reading)
    {
        if (reading.MessageId is not { } id)
            return false;
        if (id == Memory.LastMessageId || messageIds.Items.Contains(id))
        {
            DropRepeat();
            return true;
        }
        messageIds.Add(id);
        Memory = Memory with { LastMessageId = id };
        return false;
    }

    protected override void Judge(Reading reading, ReadingMemory before)
    {
        var gap = reading.At - before.HeardAt;

        // After a missed message, this one covers only its own interval.
        var length = (gap, before.UsualInterval) switch
        {
            ({ } known, { } usual) => known <= usual * 1.5 + Jitter ? known : usual,
            _ => Memory.UsualInterval ?? TimeSpan.Zero,
        };
        if (before.UsualInterval is null && length > TimeSpan.Zero)
            PlaceFirst(length);
        if (before.UsualInterval is null && gap > ReportingInterval.Assumed)
            Feed.Note(NoteKind.Break, $"The second reading came after {gap?.TotalHours:0} hours, so some intervals may be missing.");
        if (reading.Stamp is { } stamp && (gap != length || !IsIntervalSettled))
            AddGaps(GapBefore(stamp, before, isObserved: gap == length));

        var level = new Level(reading.Value, reading.At - length, reading.At);
        if (Admit(level))
            CountHeld(level);
    }

    protected override void JudgeLate(Reading reading, DateTimeOffset stamp)
    {
        var usual = Memory.UsualInterval ?? TimeSpan.Zero;
        var level = new Level(reading.Value, reading.At - usual, reading.At);
        if (!IsPlain(level) || IsNeverReal(level))
        {
            Feed.Rejected();
            Feed.Note(NoteKind.FalseReading, $"The late reading {reading.Value:G9} was dropped, because it is far too high.");
        }
        else if (TakeGap(stamp, _ => true) is { } gap)
        {
            var from = stamp - gap.From < usual ? SinceBoot(gap.From) : level.From;
            Add(new CountEntry(CountsOf(reading.Value), from, reading.At)
            {
                IsObserved = !gap.IsObserved,
                IsEstimated = gap.IsObserved,
                IsLate = true,
            });
            AddGaps(gap with { To = stamp }, gap with { From = stamp });
        }
        else
        {
            DropRepeat();
        }
    }

    protected override bool IsPlain(Level level) =>
        Limits.IsPlain(level.Value, SpanOf(level)) || Limits.IsPlainRate(RateOf(level))
        || (Limits.Meter.MaxKw is null && Limits.IsPossible(level.Value, TimeSpan.Zero));

    protected override double RateOf(Level level) => level.Value / SpanOf(level).TotalHours;

    protected override void CountHeld(Level level)
    {
        Add(new CountEntry(CountsOf(level.Value), level.From, level.Until) { IsObserved = true });
        if (level.Value != 0)
            Memory = Memory with { Pace = Limits.Learn(level.Value, RateOf(level), level.Until - level.From), Counted = level };
    }

    /// <summary>The longest time in which a reading's energy may have been used. Messages can come late and bunched.</summary>
    private TimeSpan SpanOf(Level level)
    {
        if (Memory.UsualInterval is not { } usual || Limits.IsNew)
            return Memory.UsualInterval > ReportingInterval.Assumed ? ReportingInterval.Max : ReportingInterval.Assumed;
        var standstill = Memory.Held.Length == 0 && level.Until - Memory.Counted?.Until is { } time ? time : TimeSpan.Zero;
        standstill = standstill < MaxStandstill ? standstill : MaxStandstill;
        return new[] { usual, level.Until - level.From, TimeSpan.FromMinutes(1), standstill }.Max();
    }

    /// <summary>The first reading was counted at one moment, because nothing said how long its interval was. The second says so.</summary>
    private void PlaceFirst(TimeSpan length)
    {
        if (Limits.IsNew || Memory.Counted is not { } first || first.From != first.Until)
            return;
        var counts = Limits.Counts(0, first.Value);
        Move(counts, (first.Until, first.Until), new CountEntry(counts, first.Until - length, first.Until) { IsObserved = true });
        Memory = Memory with { Counted = first with { From = first.Until - length } };
    }

    private void DropRepeat()
    {
        Feed.Rejected();
        Feed.Note(NoteKind.Repeat, "A message was dropped, because one with the same time stamp, or a later one, has been counted.");
    }
}
