using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>
/// Follows a running total. A plain step or wrap counts at once. Any other reading is held until a later one shows whether
/// the register really went there; holding costs nothing, since the mark stays where it was.
/// </summary>
internal sealed class Register(Meter meter, ReadingInput input, IReadingFeed feed, Func<bool> isClockTrusted) : IReadings
{
    private const double MaxRegisterKwh = 1e10;

    /// <summary>A net register that comes this near zero from further away may have been reset.</summary>
    private const double NearZeroKwh = 5;

    /// <summary>After this many steps of its own at a new level, a register is not expected back at the old one.</summary>
    private const int StepsToSettle = 3;

    private static readonly TimeSpan WaitForClock = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan UnknownDowntime = TimeSpan.FromDays(31);
    private static readonly TimeSpan MaxStandstill = TimeSpan.FromDays(1);
    private static readonly TimeSpan MaxRedeliveryDelay = TimeSpan.FromMinutes(2);

    private readonly string name = input.MarkName;
    private readonly RegisterLimits limits = new(meter, input);
    private readonly RecentValues<double> seen = new(32);
    private RecentValues<Reading>? early;
    private Reading? held;
    private FormerLevel? former;
    private TimeSpan? movedAt;

    private Reading? Mark => feed.Mark is { } mark && mark.Input == name ? new Reading(mark.Value, mark.At) : null;

    /// <summary>The mark is from an earlier run, and nothing says how long ago that was.</summary>
    private bool IsDowntimeUnknown => movedAt is null && Mark is not null && !isClockTrusted();

    public string? Objection(double value) => meter.Objection(value, MaxRegisterKwh / input.UnitScale);

    public void Take(double value, TimeSpan at, ulong? messageId)
    {
        (early ??= new RecentValues<Reading>(1024)).Add(new Reading(value, at));
        Tick(at);
    }

    // Just after a boot, waiting for NTP lets the catch-up be spread over the real downtime.
    public void Tick(TimeSpan now)
    {
        if (early is null || (now < WaitForClock && IsDowntimeUnknown))
            return;
        var waiting = early.Items;
        early = null;
        foreach (var reading in waiting)
            Judge(reading);
    }

    private void Judge(Reading reading)
    {
        if (Mark is not { } mark)
        {
            Move(reading, 0, reading.At);
            return;
        }
        if (held is { } doubtful && Math.Abs(reading.Value - doubtful.Value) < Math.Abs(reading.Value - mark.Value)
            && (IsStep(doubtful, reading) || KeepsPace(mark, doubtful, reading)) && !IsRecovery(mark, doubtful, reading))
        {
            if (IsMereRepeat(mark, doubtful, reading))
                return;
            Accept(mark, doubtful, reading);
            held = null;
            mark = Mark ?? doubtful;
        }

        if (held is not null)
            feed.Rejected();
        held = TryCount(mark, reading) ? null : reading;
    }

    private bool TryCount(Reading mark, Reading reading)
    {
        var step = reading.Value - mark.Value;
        var span = Span(mark, reading);
        if (step == 0 || (RegisterLimits.IsJitter(mark.Value, reading.Value) && (step < 0 || meter.IsNet())))
            Move(mark with { At = reading.At }, 0, mark.At);
        else if (IsReturn(mark, reading) || (meter.IsNet() && IsNetReset(mark, reading)))
            return false;
        else if (reading.Value != 0 && limits.WrapEnd(mark.Value, reading.Value, span) is { } end)
            Wrap(mark, reading, end);
        else if (meter.IsNet() && input.WrapsAt is not null && limits.WrapEnd(reading.Value, mark.Value, TimeSpan.Zero) is { } top)
            Move(reading, limits.Counts(mark.Value, 0) + limits.Counts(top, reading.Value), mark.At);
        else if ((step > 0 || meter.IsNet()) && limits.IsPlain(step, span))
            Step(mark, reading);
        else
            return false;
        return true;
    }

    /// <summary>The register really went to the held reading: finds out how.</summary>
    private void Accept(Reading mark, Reading doubtful, Reading next)
    {
        var step = doubtful.Value - mark.Value;
        var span = Span(mark, doubtful);
        var standstill = Math.Min((doubtful.At - movedAt)?.Ticks ?? 0, MaxStandstill.Ticks);
        var longest = IsDowntimeUnknown ? span + UnknownDowntime : TimeSpan.FromTicks(Math.Max(span.Ticks, standstill));
        var paceKw = limits.Kwh(next.Value - doubtful.Value) * 3600 / (Span(doubtful, next).TotalSeconds + 1);
        var isReset = meter.IsNet() ? IsNetReset(mark, doubtful) : step < 0 && limits.IsReset(mark.Value, doubtful.Value, span);
        if (former is { } level && IsReturn(mark, doubtful))
        {
            // What was counted on the detour is part of the rise since the old level.
            var reached = level.Value + level.CountedSince;
            var value = meter.IsNet() ? doubtful.Value : Math.Max(reached, doubtful.Value);
            Move(doubtful with { Value = value }, limits.Counts(reached, value), mark.At);
            former = null;
        }
        else if (limits.WrapEnd(mark.Value, doubtful.Value, longest, paceKw) is { } end)
        {
            Wrap(mark, doubtful, end);
        }
        else if (isReset)
        {
            Restart(mark, doubtful, next, countedFrom: 0);
        }
        else if ((step > 0 || meter.IsNet()) && (limits.IsPossible(step, longest) || KeepsPace(mark, doubtful, next)))
        {
            Step(mark, doubtful);
            if (!IsStep(doubtful, next))
                Step(doubtful, next);
        }
        else
        {
            Restart(mark, doubtful, next, countedFrom: doubtful.Value);
        }
    }

    private bool IsStep(Reading from, Reading to) =>
        (to.Value >= from.Value || meter.IsNet() || RegisterLimits.IsJitter(from.Value, to.Value))
        && limits.IsPossible(to.Value - from.Value, Span(from, to));

    /// <summary>Two rises at a like rate are a large load, whatever was assumed about the meter.</summary>
    private static bool KeepsPace(Reading mark, Reading doubtful, Reading next)
    {
        var first = doubtful.Value - mark.Value;
        var second = next.Value - doubtful.Value;
        var ratio = first / (Span(mark, doubtful).TotalSeconds + 1) / (second / (Span(doubtful, next).TotalSeconds + 1));
        return first > 0 && second > 0 && ratio is > 0.25 and < 4;
    }

    private bool IsRecovery(Reading mark, Reading doubtful, Reading next) =>
        !meter.IsNet() && doubtful.Value < mark.Value && next.Value >= mark.Value;

    // A redelivery proves nothing, and neither does a booting device that says the same thing twice.
    private bool IsMereRepeat(Reading mark, Reading doubtful, Reading next) => next.Value == doubtful.Value
        ? Span(doubtful, next) < Patience(mark, doubtful)
        : WasSeen(next) && Span(doubtful, next) < MaxRedeliveryDelay;

    // A bridge may say 0 for as long as it cannot reach its meter. A daily counter that says so is just idle.
    private TimeSpan Patience(Reading mark, Reading doubtful) =>
        doubtful.Value == 0 && !limits.IsUsual(mark.Value, MaxStandstill) ? MaxStandstill
        : doubtful.Value < mark.Value || doubtful.Value == 0 ? RegisterLimits.Lag
        : TimeSpan.Zero;

    private bool WasSeen(Reading reading) => seen.Items.Contains(reading.Value);

    private bool IsReturn(Reading mark, Reading reading) =>
        former is { } level && Math.Abs(reading.Value - level.Value) < Math.Abs(reading.Value - mark.Value) / 2
        && limits.IsPossible(reading.Value - level.Value, reading.At - level.At);

    private bool IsNetReset(Reading mark, Reading reading) =>
        Math.Abs(reading.Value) <= Math.Abs(mark.Value) / 10 && limits.IsPossible(reading.Value, Span(mark, reading))
        && limits.Kwh(mark.Value) > NearZeroKwh && !limits.IsUsual(reading.Value - mark.Value, Span(mark, reading));

    private void Step(Reading mark, Reading reading)
    {
        var step = reading.Value - mark.Value;
        if (!IsDowntimeUnknown)
            limits.Learn(step, Span(mark, reading));
        former = former is { Steps: < StepsToSettle } level
            ? level with { CountedSince = level.CountedSince + step, Steps = level.Steps + 1 }
            : null;
        Move(reading, limits.Counts(mark.Value, reading.Value), mark.At);
    }

    private void Wrap(Reading mark, Reading reading, double end)
    {
        former = new FormerLevel(mark.Value, mark.At, end - mark.Value + reading.Value);
        Move(reading, limits.Counts(mark.Value, end) + limits.Counts(0, reading.Value), mark.At);
    }

    /// <summary>
    /// What was used between the mark and the break is unknown, so that span is not observed. The pace up to the next reading
    /// says how long ago the break was.
    /// </summary>
    private void Restart(Reading mark, Reading reading, Reading next, double countedFrom)
    {
        // A register that fell back a little passes its old level by itself, which is no return.
        var fall = mark.Value - reading.Value;
        var isSlight = fall > 0 && fall < mark.Value / 2 && limits.IsUsual(fall, RegisterLimits.Lag * 4);
        former = isSlight ? null : new FormerLevel(mark.Value, mark.At, reading.Value - countedFrom);
        var amount = Math.Abs(reading.Value - countedFrom);
        var nextAmount = Math.Abs(next.Value - reading.Value);
        var seconds = amount == 0 ? 0 : nextAmount == 0 ? double.MaxValue : amount / nextAmount * Span(reading, next).TotalSeconds;
        var sinceBreak = TimeSpan.FromSeconds(Math.Min(seconds, Span(mark, reading).TotalSeconds));
        Move(reading, limits.Counts(countedFrom, reading.Value), reading.At - sinceBreak);
    }

    private void Move(Reading reading, long counts, TimeSpan from)
    {
        if (movedAt is null || reading.Value != Mark?.Value)
        {
            movedAt = reading.At;
            seen.Add(reading.Value);
        }
        feed.Advance(new ReadingMark(name, reading.Value, reading.At), counts, from < reading.At ? from : reading.At);
    }

    // A mark that was saved under a wrong clock can lie in the future.
    private static TimeSpan Span(Reading from, Reading to) => to.At > from.At ? to.At - from.At : TimeSpan.Zero;

    private readonly record struct Reading(double Value, TimeSpan At);

    /// <summary>Where the register stood before its latest break.</summary>
    private sealed record FormerLevel(double Value, TimeSpan At, double CountedSince, int Steps = 0);
}
