using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>
/// Adds up a power over time. A value stands until the next, because many devices report only changes. Its first minute counts as it
/// passes, and the rest counts once the device proves to be still there.
/// </summary>
internal class PowerLevels(string name, MeterLimits meterLimits, IReadingFeed feed) : LoadJudge(name, meterLimits, feed)
{
    /// <summary>An idle clamp, or an inverter on standby, reads a little below zero.</summary>
    private const double NoiseKw = 0.05, NoiseShareOfPeak = 0.02;

    private static readonly TimeSpan CountedAtOnce = TimeSpan.FromMinutes(1);

    /// <summary>Until a device has shown its pace, it may be one that reports every quarter of an hour.</summary>
    private static readonly TimeSpan AssumedGap = TimeSpan.FromMinutes(15);

    private static readonly TimeSpan MaxSlowHold = TimeSpan.FromHours(4);

    // The latest value, when it was taken, and until when it has been counted.
    private Level? standing;
    private bool isStamped;

    protected virtual TimeSpan MinHold => TimeSpan.FromMinutes(6);

    // A device that reports changes sends a quick run when its load starts. Moving that run back in time would invent energy.
    protected override bool IsBurstQueued => false;

    public override string? Objection(double value) => ReadingObjections.Of(Limits, Convert(value), Limits.MaxReadableRate);

    public override void Interrupt()
    {
        base.Interrupt();
        if (!isStamped)
            standing = null;
    }

    /// <summary>Gives the value that is counted for a reading.</summary>
    protected virtual double Convert(double value)
    {
        var noiseKw = Math.Max(NoiseKw, NoiseShareOfPeak * (Limits.Meter.MaxKw ?? Limits.Kwh(Memory.Pace.PeakPerHour)));
        return value < 0 && !Limits.Meter.IsNet && Limits.Kwh(value) <= noiseKw ? 0 : value;
    }

    protected override bool IsNewDespiteStamp(double value) => standing is { } level && level.Value != Convert(value);

    protected override void Judge(Reading reading, ReadingMemory before)
    {
        // A stamped value is not counted until the next one comes, so it still stands after a restart.
        if (reading.Stamp is not null)
            standing ??= Memory.Counted;
        var isJoined = Close(reading.At, before.UsualInterval);
        if (reading.Stamp is { } stamp && !isJoined)
            AddGaps(GapBefore(stamp, before, isObserved: false));
        var level = new Level(Convert(reading.Value), reading.At, reading.At);
        isStamped = reading.Stamp is not null;
        standing = level;
        Memory = Memory with { Counted = isStamped ? level : null };
        if (Admit(level) && level.Value != 0)
            Memory = Memory with { Pace = Limits.Learn(0, level.Value, reading.At - before.HeardAt ?? TimeSpan.Zero) };
    }

    protected override void JudgeLate(Reading reading, DateTimeOffset stamp)
    {
        var value = Convert(reading.Value);
        if (Memory.UsualInterval is { } usual && IsPlain(new Level(value, reading.At, reading.At)) && TakeGap(stamp, _ => true) is { } gap)
        {
            var length = gap.To - stamp < usual ? gap.To - stamp : usual;
            Add(new CountEntry(CountsOf(value * length.TotalHours), reading.At, reading.At + length) { IsObserved = true, IsLate = true });
            AddGaps(gap with { To = stamp }, gap with { From = stamp });
        }
        else if (stamp != Memory.NewestStamp)
        {
            Feed.Note(NoteKind.Repeat, "A reading was ignored, because its stamp is older than readings that have been counted.");
        }
    }

    // The next stamped reading may still be on its way, so a stamped value is counted only when that arrives.
    protected override void Wait(TimeSpan now, bool isSilent)
    {
        if (standing is { } level && !isStamped && Memory.Held.Length == 0)
            CountUntil(now < level.From + CountedAtOnce ? now : level.From + CountedAtOnce);
    }

    protected override void Finish(TimeSpan now)
    {
        if (!isStamped)
            Close(now, Memory.UsualInterval);
    }

    protected override bool IsPlain(Level level) => Limits.IsPlainRate(level.Value);

    protected override bool IsNeverReal(Level level) => base.IsNeverReal(level) || ReadingObjections.IsWrappedNegative(
        level.Value, Limits.Meter.MaxKw / Limits.KwhPerUnit ?? MeterLimits.AlikeRatio * Memory.Pace.PeakPerHour);

    protected override double RateOf(Level level) => level.Value;

    protected override void CountHeld(Level level) => Count(level.Value, level.From, level.Until);

    /// <summary>Lets the standing value last until a time. Returns false if it cannot have lasted so long.</summary>
    private bool Close(TimeSpan until, TimeSpan? usual)
    {
        var slowHold = (usual ?? AssumedGap) * 1.5;
        if (standing is not { } level || until - level.From > (slowHold > MinHold && slowHold < MaxSlowHold ? slowHold : MinHold))
            return false;
        if (Memory.Held is [.., var last])
            Memory = Memory with { Held = [.. Memory.Held[..^1], last with { Until = until }] };
        else
            CountUntil(until);
        return true;
    }

    private void CountUntil(TimeSpan until)
    {
        if (standing is not { } level || until <= level.Until)
            return;
        standing = level with { Until = until };
        Count(level.Value, level.Until, until);
    }

    private void Count(double value, TimeSpan from, TimeSpan until)
    {
        if (until > from)
            Add(new CountEntry(CountsOf(value * (until - from).TotalHours), from, until) { IsObserved = true });
    }
}

/// <summary>Adds up an outdoor temperature as if it were a power, so that an hour's sum over its coverage is its mean.</summary>
internal sealed class TemperatureLevels(MeterLimits meterLimits, bool isFahrenheit, IReadingFeed feed) : PowerLevels("", meterLimits, feed)
{
    protected override TimeSpan MinHold => TimeSpan.FromMinutes(65);

    public override string? Objection(double value) =>
        Convert(value) is < -90 or > 70 ? $"{value:G6} is no outdoor temperature. Check the sensor and unit." : null;

    protected override double Convert(double value) => isFahrenheit ? (value - 32) / 1.8 : value;

    protected override bool IsPlain(Level level) => true;
}
