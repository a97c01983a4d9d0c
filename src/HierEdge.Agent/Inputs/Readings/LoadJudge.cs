using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>
/// Judges readings that each stand alone, as a power or an interval's energy does. An unusually large one is held, and counts only if
/// the next ones are alike: a large load goes on, and a glitch does not.
/// </summary>
internal abstract class LoadJudge(string name, MeterLimits meterLimits, IReadingFeed feed) : PartJudge(name, feed)
{
    private const int ReadingsToSettle = 3;

    private double fraction;

    public override string? Refusal => Memory.Held is [_, .., var last] && IsNeverReal(last)
        ? "it is far more than this meter has shown, or is an error code. Check unit and scale. If the load is real, set max_kw."
        : null;

    protected MeterLimits Limits => meterLimits with { Pace = Memory.Pace };

    /// <summary>Holds a reading and returns false. Or else counts what was held, and the caller counts the reading.</summary>
    protected bool Admit(Level level)
    {
        var isPlain = IsPlain(level) && !(ReadingObjections.IsErrorCode(level.Value) && !IsNearPeak(level));
        var endsFalseRun = Memory.Held.Any(IsNeverReal) && (isPlain || !IsNeverReal(level));
        if (Memory.Held is [.., var last] && (endsFalseRun || !MeterLimits.AreAlike(last.Value, level.Value)))
            Drop(Memory.Held.Length, "it is far above what this meter has shown, and the next readings were not like it");
        if (Memory.Held.Length >= ReadingsToSettle - 1 && IsNeverReal(level))
            Drop(1, "it cannot be energy");

        var isBorneOut = Memory.Held.Length >= (Limits.IsNew ? 1 : ReadingsToSettle - 1) && !Memory.Held.Append(level).Any(IsNeverReal);
        if (!isPlain && !isBorneOut)
        {
            Hold([.. Memory.Held, level]);
            return false;
        }
        foreach (var held in Memory.Held)
            CountHeld(held);
        Hold([]);
        return true;
    }

    /// <summary>Whether a reading may count with no other to bear it out.</summary>
    protected abstract bool IsPlain(Level level);

    protected abstract double RateOf(Level level);

    protected abstract void CountHeld(Level level);

    protected virtual bool IsNeverReal(Level level) => Limits.IsAbsurdRate(RateOf(level)) || ReadingObjections.IsErrorCode(level.Value);

    /// <summary>Rounds an amount to counts, and carries the rest over to the next one.</summary>
    protected long CountsOf(double amount)
    {
        var exact = amount * meterLimits.KwhPerUnit * Configuration.Meter.MilliwattHoursPerKwh + fraction;
        var counts = (long)Math.Round(exact);
        fraction = exact - counts;
        return counts;
    }

    private bool IsNearPeak(Level level) => Math.Abs(RateOf(level)) <= MeterLimits.AlikeRatio * Memory.Pace.PeakPerHour;
}
