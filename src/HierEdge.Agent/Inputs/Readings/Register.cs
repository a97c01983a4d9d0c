using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>
/// Follows a running total. A plain step counts at once. Any other reading is held, with those that follow on from it, until
/// <see cref="HeldRun"/> can say how the register got there. Holding loses nothing, because the counted level stays where it was.
/// </summary>
internal sealed class Register(string name, MeterLimits meterLimits, IReadingFeed feed) : PartJudge(name, feed)
{
    private const double MaxRegisterKwh = 1e10;
    private const int MaxFormerLevels = 4;
    private const string NotStayed = "the register did not stay there";

    private static readonly TimeSpan UnknownDowntime = TimeSpan.FromDays(31);

    // A false rise that looked plain is found out by the next reading, and must not widen the limits.
    private MeterPace? paceBeforeLastStep;
    private bool hasCounted;

    public override string? Refusal => Memory.Held.Length > 1 ? Run().Explain(isSilent: false).Refusal : null;

    // With a trusted clock, the catch-up is spread over the real downtime.
    protected override bool NeedsClock => IsDowntimeUnknown;

    private MeterLimits Limits => meterLimits with { Pace = Memory.Pace };

    private bool IsNet => meterLimits.Meter.IsNet;

    private Level Mark => Memory.Counted.GetValueOrDefault();

    private Level Latest => Memory.Held is [.., var last] ? last : Mark;

    /// <summary>The counted level is from an earlier run, and nothing says how long ago that was.</summary>
    private bool IsDowntimeUnknown => !hasCounted && Memory.Counted is not null && !Feed.Clock.IsTrusted;

    private RegisterRules Rules => new(Limits, Memory);

    public override string? Objection(double value) => ReadingObjections.Of(meterLimits, value, MaxRegisterKwh / meterLimits.KwhPerUnit);

    protected override bool IsNewDespiteStamp(double value) => value != Latest.Value;

    protected override bool IsNewerThanItsStamp(double value) =>
        !IsNet && !Limits.IsNew && value > Latest.Value && Limits.IsPlain(value - Latest.Value, TimeSpan.Zero);

    protected override bool IsNewestFirst(double first, double last) =>
        !IsNet && first > last && first - last <= Limits.Slack * Memory.Pace.LargestStep;

    protected override void Judge(Reading reading, ReadingMemory before)
    {
        var level = new Level(reading.Value, reading.At, reading.At);
        if (Memory.Counted is null)
        {
            Memory = Memory with { Counted = level, LevelStart = level.Value };
            hasCounted = true;
            return;
        }

        if (Memory.Interrupted is [.., var last] && Rules.Resumes(last, level))
        {
            Drop(Memory.Held.Length, NotStayed);
            Memory = Memory with { Held = Memory.Interrupted, Interrupted = [] };
        }
        if (Memory.Held.Length > 0)
        {
            if (Run().IsContinuedBy(level) && TryExtend(level))
            {
                TrySettle(isSilent: false);
                return;
            }

            // A device that restarts every few readings never stays long enough for anything else to settle its run.
            if (Run().IsEndedByRestart(level))
                Settle(new Explanation(Movement.Reset));
            else
                EndRun();
        }

        if (TryCountAtOnce(level))
        {
            Hold([]);
            CountTrueJump();
            return;
        }
        if (level.Value < Mark.Value && !IsNet && paceBeforeLastStep is { } pace && Mark.Value - level.Value <= Memory.Pace.LargestStep)
            Memory = Memory with { Pace = pace };
        Hold([level]);
    }

    protected override void JudgeLate(Reading reading, DateTimeOffset stamp)
    {
        bool IsBetween(double from, double to) => reading.Value >= Math.Min(from, to) && reading.Value <= Math.Max(from, to);
        if (Memory.Held is [var next, ..] && Mark.Until < reading.At && reading.At < next.From && next.Value >= Mark.Value
            && IsBetween(Mark.Value, next.Value) && Limits.IsPossible(reading.Value - Mark.Value, reading.At - Mark.Until))
        {
            Step(new Level(reading.Value, reading.At, reading.At));
        }
        else if (TakeGap(stamp, gap => IsBetween(gap.FromValue, gap.ToValue)) is { } gap)
        {
            var (from, to) = (SinceBoot(gap.From), SinceBoot(gap.To));
            Move(
                Limits.Counts(gap.FromValue, gap.ToValue),
                (from, to),
                new CountEntry(Limits.Counts(gap.FromValue, reading.Value), from, reading.At),
                new CountEntry(Limits.Counts(reading.Value, gap.ToValue), reading.At, to));
            AddGaps(gap with { To = stamp, ToValue = reading.Value }, gap with { From = stamp, FromValue = reading.Value });
        }
        else if (stamp != Memory.NewestStamp)
        {
            Feed.Note(NoteKind.Repeat, "A reading was ignored, because its stamp is older than readings that have been counted.");
        }
    }

    protected override void Wait(TimeSpan now, bool isSilent)
    {
        if (isSilent && Memory.Held is [var first, ..]
            && (!Limits.IsKnown || Limits.IsPlain(first.Value - Mark.Value, TimeSpan.Zero) || HasStoppedArriving(now)))
        {
            TrySettle(isSilent);
        }
    }

    private HeldRun Run() => new(Limits, Memory, IsDowntimeUnknown ? UnknownDowntime : TimeSpan.Zero);

    private bool TryExtend(Level level)
    {
        var last = Memory.Held[^1];
        if (Rules.IsStill(last.Value, level.Value))
        {
            Hold([.. Memory.Held[..^1], last with { Until = level.Until }]);
            return true;
        }
        if (!Run().IsInStepWith(level))
        {
            if (Run().HasRisen)
                return false;
            Drop(Memory.Held.Length - 1, NotStayed);
        }

        // A long run keeps its start and its latest levels, and so all of its rise.
        Hold(Memory.Held.Length < HeldRun.MaxLevels ? [.. Memory.Held, level] : [Memory.Held[0], .. Memory.Held[2..], level]);
        return true;
    }

    private void EndRun()
    {
        if (Run().HasRisen)
            Memory = Memory with { Interrupted = Memory.Held, Held = [] };
        else
            Drop(Memory.Held.Length, NotStayed);
    }

    private bool TryCountAtOnce(Level level)
    {
        var span = level.From - Mark.Until;
        if (Rules.IsStill(Mark.Value, level.Value))
            Step(level with { Value = Mark.Value });
        else if (Rules.FormerLevelOf(level) is { } former && Rules.IsPlainReturn(former, level))
            Return(former, level);
        else if (Rules.IsPlainStep(level))
            Step(level);
        else if (level.Value != 0 && Rules.WrapOf(level.Value, amount => Limits.IsPlain(amount, span)) is { } end)
            Wrap(level, end);
        else
            return false;
        return true;
    }

    private void TrySettle(bool isSilent)
    {
        if (Run().Explain(isSilent) is { Movement: not Movement.Unknown } explanation)
            Settle(explanation);
    }

    private void Settle(Explanation explanation)
    {
        var run = Run();
        var mark = Mark;
        var held = Memory.Held;
        var first = held[0];
        switch (explanation.Movement)
        {
            case Movement.Rise:
                if (!Limits.IsPlain(first.Value - mark.Value, TimeSpan.Zero))
                    Leave();
                Step(first);
                break;
            case Movement.CatchUp:
                Leave();
                Advance(first, Limits.Counts(mark.Value, first.Value), observedFrom: mark.Until, spreadFrom: mark.From);
                break;
            case Movement.Return:
                Return(explanation.Former, first);
                break;
            case Movement.Wrap:
                Wrap(first, explanation.End);
                break;
            case Movement.StepBack:
                NoteBreak($"The register went back from {mark.Value:G9} to {first.Value:G9}. Counting goes on once it has made that up.");
                MarkEstimated(mark.From - Memory.UsualInterval.GetValueOrDefault(), mark.From);
                Leave();
                Memory = Memory with { OwedCounts = Memory.OwedCounts + Limits.Counts(first.Value, mark.Value) };
                Advance(first, 0, observedFrom: first.From);
                break;
            case Movement.Reset:
                if (!Rules.ResetsOften)
                    NoteBreak($"The register was reset from {mark.Value:G9}. What was used between that reading and the reset is unknown.");
                Leave();
                Memory = Memory with { LevelStart = 0, ResetAt = first.From };
                Advance(first, Limits.Counts(0, first.Value), observedFrom: first.From - run.TimeSinceReset);
                break;
            default:
                NoteBreak($"The register jumped from {mark.Value:G9} to {first.Value:G9}, which is taken as a new meter. "
                    + "The jump is not counted. If it was real energy, add it with 'hieredge correct', and check max_kw.");
                Leave();
                Memory = Memory with { LevelStart = first.Value };
                Advance(first, 0, observedFrom: first.From);
                break;
        }
        foreach (var level in held[1..])
            Step(level);
        Hold([]);
    }

    private void Step(Level level)
    {
        var mark = Mark;
        var amount = level.Value - mark.Value;
        var span = level.From - mark.Until;
        var usual = Memory.UsualInterval ?? span;
        if (amount != 0 && !IsDowntimeUnknown)
        {
            // The rate is taken since the register last moved, because a coarse register stands still between its steps.
            var hours = Math.Max(Math.Max((level.From - mark.From).TotalHours, usual.TotalHours), 1.0 / 3600);
            paceBeforeLastStep = Limits.IsNew ? null : Memory.Pace;
            Memory = Memory with { Pace = Limits.Learn(span <= 2.5 * usual ? amount : amount * (usual / span), amount / hours, span) };
        }

        var mayHideReset = span > TimeSpan.FromHours(1) && Rules.IsResetDue(level.From);

        // A late reading takes counts out of the gap's hours, so those must be the hours that the counts went to.
        var canBeRefined = Memory.NewestStamp is not null && Memory.OwedCounts == 0 && amount != 0 && Feed.Clock.IsTrusted;
        if (mayHideReset)
            NoteBreak("No reading came at the time of the register's daily reset, so a part of the energy may be missing.");
        else if (canBeRefined && (span > 1.5 * usual || !IsIntervalSettled))
            AddGaps(new StampGap(StampOf(mark.Until), StampOf(level.From), IsObserved: true, mark.Value, level.Value));
        var observedFrom = mayHideReset ? level.From : mark.Until;
        Advance(level, Limits.Counts(mark.Value, level.Value), observedFrom, spreadFrom: mark.Until);
    }

    /// <summary>The first start of a large load can be so short that it looks like a new meter.</summary>
    private void CountTrueJump()
    {
        if (Rules.LevelBeforeTrueJump() is not { } former)
            return;
        var counts = Limits.Counts(former.Value, Mark.Value) - former.CountsSince;
        NoteBreak($"The jump from {former.Value:G9} is now counted, because the meter has shown loads of that size since.");
        var until = former.At + Memory.UsualInterval.GetValueOrDefault();
        Add(new CountEntry(counts, former.At, until) { IsObserved = true, IsEstimated = true, IsLate = true });

        // Only the levels from before the jump lack its energy.
        var others = Memory.FormerLevels.Where(each => each != former);
        Memory = Memory with
        {
            FormerLevels = [.. others.Select(each => each.At < former.At ? each with { CountsSince = each.CountsSince + counts } : each)],
        };
    }

    private void Wrap(Level level, double end)
    {
        var mark = Mark;
        Leave();
        Memory = Memory with { LevelStart = 0 };
        var counts = level.Value < mark.Value
            ? Limits.Counts(mark.Value, end) + Limits.Counts(0, level.Value)
            : Limits.Counts(mark.Value, 0) + Limits.Counts(end, level.Value);
        Advance(level, counts, observedFrom: mark.Until);
    }

    /// <summary>The register is back at a level that it had left. What was counted meanwhile is part of its rise since then.</summary>
    private void Return(FormerLevel former, Level level)
    {
        var mark = Mark;
        var counts = Limits.Counts(former.Value, level.Value) - former.CountsSince;
        var isTooHigh = counts < 0 && !IsNet;
        NoteBreak($"The register is back at {level.Value:G9}, so the level of {mark.Value:G9} was false."
            + (isTooHigh ? $" It added {Limits.Kwh(Limits.AmountOf(counts)):0.###} kWh too much, which the next rises make up." : ""));
        if (isTooHigh)
            MarkEstimated(former.At, mark.Until);
        Memory = Memory with { FormerLevels = [.. Memory.FormerLevels.Where(other => other != former)] };

        // A false level is far more often too low than too high, so a higher one may yet prove to be the true one.
        if (mark.Value > level.Value)
            Leave();
        Memory = Memory with { OwedCounts = IsNet ? 0 : Math.Max(-counts, 0), LevelStart = former.Value, ResetAt = null };
        var isPlain = Math.Abs(Limits.AmountOf(counts)) <= 1.5 * Memory.Pace.LastStep;
        Advance(level, IsNet ? counts : Math.Max(counts, 0), observedFrom: mark.Until, spreadFrom: isPlain ? mark.Until : former.At);
    }

    /// <summary>Remembers the present level, in case the register comes back to it. Zero, where resets go, is not kept.</summary>
    private void Leave()
    {
        if (Mark.Value == 0)
            return;
        var left = new FormerLevel(Mark.Value, Mark.Until, Memory.OwedCounts);
        Memory = Memory with { FormerLevels = [left, .. Memory.FormerLevels.Take(MaxFormerLevels - 1)] };
    }

    private void Advance(Level level, long counts, TimeSpan observedFrom, TimeSpan? spreadFrom = null)
    {
        hasCounted = true;
        if (Memory.Interrupted is [var first, ..])
            DropInterrupted(first);
        var paid = Math.Clamp(counts, 0, Memory.OwedCounts);
        counts -= paid;
        var from = spreadFrom ?? observedFrom;
        if (from != observedFrom)
            Add(new CountEntry(counts, from, level.From) { IsLate = true });

        // While the register makes up what it took back, its time is not observed, because the energy is not counted in that time.
        if (paid == 0 ? counts != 0 || level.From > observedFrom : counts != 0)
            Add(new CountEntry(from == observedFrom ? counts : 0, observedFrom, level.From) { IsObserved = paid == 0 });
        if (level.Until > level.From)
            Add(new CountEntry(0, level.From, level.Until) { IsObserved = true });
        Memory = Memory with
        {
            Counted = level.Value == Mark.Value ? level with { From = Mark.From } : level,
            OwedCounts = Memory.OwedCounts - paid,
            FormerLevels =
            [
                .. Memory.FormerLevels.Where(former => level.Until - former.At <= RegisterRules.MaxTimeAway)
                    .Select(former => former with { CountsSince = former.CountsSince + counts }),
            ],
        };
    }

    private void DropInterrupted(Level first)
    {
        Feed.Rejected();
        Feed.Note(NoteKind.FalseReading, $"The readings from {first.Value:G9} on were dropped, because {NotStayed}.");
        Memory = Memory with { Interrupted = [] };
    }

    /// <summary>Marks hours whose energy has proved to be too high, so that models leave them out.</summary>
    private void MarkEstimated(TimeSpan from, TimeSpan to) => Add(new CountEntry(0, from, to) { IsEstimated = true, IsLate = true });

    private void NoteBreak(string text) => Feed.Note(NoteKind.Break, text);
}
