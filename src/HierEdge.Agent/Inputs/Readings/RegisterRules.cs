using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>What one reading says when it is compared with a register's counted level and with the levels that it has left.</summary>
internal readonly record struct RegisterRules(MeterLimits Limits, ReadingMemory Memory)
{
    /// <summary>A register that comes back after longer than this is taken as a new meter.</summary>
    public static readonly TimeSpan MaxTimeAway = TimeSpan.FromDays(7);

    private const double MaxShareAtRisk = 2e-4;

    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    private static readonly TimeSpan MaxFirstSpan = TimeSpan.FromMinutes(45);

    /// <summary>A daily reset comes a little earlier or later each day.</summary>
    private static readonly TimeSpan ResetSlack = TimeSpan.FromMinutes(5);

    /// <summary>Decimal dials, and 16- and 32-bit counters with their usual decimal places.</summary>
    private static readonly double[] CommonEnds =
        [6553.6, 1e4, 65536, 1e5, 1e6, 4294967.296, 1e7, 42949672.96, 1e8, 429496729.6, 1e9, 2147483648, 4294967296];

    /// <summary>The register was reset lately, so another reset is no surprise.</summary>
    public bool ResetsOften => Mark.Until - Memory.ResetAt < 2 * Day;

    private Level Mark => Memory.Counted.GetValueOrDefault();

    private bool IsNet => Limits.Meter.IsNet;

    /// <summary>Whether a register has not moved, apart from the last digits of a 32-bit float.</summary>
    public bool IsStill(double from, double to) => (to <= from || IsNet) && Math.Abs(to - from) <= 2.5e-7 * Math.Abs(from);

    /// <summary>Whether a whole number of days has passed since the latest reset, at some moment since the counted reading.</summary>
    public bool IsResetDue(TimeSpan at) =>
        Memory.ResetAt is { } reset && Mark.Until < reset + Day + ResetSlack && at > reset + Day - ResetSlack;

    public bool IsPlainStep(Level level)
    {
        var amount = level.Value - Mark.Value;
        if (IsNet && IsResetDue(level.From) && Math.Abs(level.Value) <= Math.Abs(Mark.Value) / 2)
            return false;

        // Nothing is known of a new meter, and a slow one's first step is large.
        if (Limits.IsNew && level.From - Mark.Until > MaxFirstSpan)
            return false;

        // A sudden rise waits for the next reading, unless it is too small to matter in the total.
        if (Limits.IsKnown && Math.Abs(amount) - 2 * Limits.Pace.LastStep > MaxShareAtRisk * Limits.Pace.Total)
            return false;

        // A device that is still booting says zero. A first step from zero may therefore be the device's whole life.
        return (amount > 0 || IsNet) && Limits.IsPlain(amount, level.From - Mark.Until)
            && !(Limits.IsNew && Mark.Value == 0 && Limits.Kwh(amount) > 0.1);
    }

    /// <summary>Whether a reading follows on from the last of some interrupted ones, and from nothing else as well.</summary>
    public bool Resumes(Level last, Level level) => (level.Value >= last.Value || IsNet)
        && Math.Abs(level.Value - last.Value) < Math.Abs(level.Value - Mark.Value)
        && !(Memory.Held is [.., var held] && level.Value >= held.Value && level.Value - held.Value < level.Value - last.Value)
        && (level.Value == last.Value || Limits.IsUsual(level.Value - last.Value, level.From - last.Until));

    /// <summary>Where the register went round on its way to a value, if the energy that this implies is believable.</summary>
    public double? WrapOf(double value, Func<double, bool> isBelievable)
    {
        var from = Mark.Value;
        var declared = Limits.Input.WrapsAt;
        if (value > from)
            return IsNet && declared is { } top && value <= top && isBelievable(top - value + from) ? top : null;
        var end = declared ?? Array.Find(CommonEnds, common => common > from);
        var isNearEnds = declared is not null || (value <= end / 10 && end - from <= end / 10);
        return value >= 0 && end >= from && isNearEnds && isBelievable(end - from + value) ? end : null;
    }

    /// <summary>The former level that explains a reading better than the counted level does, if any.</summary>
    public FormerLevel? FormerLevelOf(Level level)
    {
        var distance = Math.Abs(level.Value - Mark.Value);
        var isUsual = (level.Value > Mark.Value || IsNet) && Limits.IsUsual(distance, level.From - Mark.Until);
        foreach (var former in Memory.FormerLevels)
        {
            var missing = Math.Abs(Missing(former, level));
            var maxMissing = Limits.Slack * Limits.Pace.LargestStep + Limits.Pace.PeakPerHour * UncountedTime(former, level).TotalHours;
            var isNearer = missing < distance / (isUsual ? MeterLimits.AlikeRatio : 1);
            if ((level.Value >= former.Value || IsNet) && isNearer && missing <= maxMissing)
                return former;
        }
        return null;
    }

    public bool IsPlainReturn(FormerLevel former, Level level) => Limits.IsPlain(Missing(former, level), level.From - Mark.Until);

    /// <summary>The level of the last day that a fall goes back to, if the fall takes back only what was counted since then.</summary>
    public FormerLevel? FormerLevelBelow(Level level)
    {
        foreach (var former in Memory.FormerLevels)
        {
            var isBetween = level.Value >= former.Value && level.Value < Mark.Value;
            if (!IsNet && isBetween && Missing(former, level) < 0 && level.From - former.At < Day)
                return former;
        }
        return null;
    }

    /// <summary>The former level whose jump was taken for a new meter, if the meter has since made steps as large as that jump.</summary>
    public FormerLevel? LevelBeforeTrueJump()
    {
        foreach (var former in IsNet || Limits.Meter.MaxKw is not null ? [] : Memory.FormerLevels)
        {
            var jump = Missing(former, Mark);
            if (Limits.Counts(0, jump) > 1 && jump <= MeterLimits.AlikeRatio * Limits.Pace.LargestStep)
                return former;
        }
        return null;
    }

    /// <summary>
    /// For how long energy may have gone uncounted since a former level. A level that stands still hides all energy, and a lower one may
    /// lack a part of a sum. After a day of rising, a level is taken as the true one.
    /// </summary>
    private TimeSpan UncountedTime(FormerLevel former, Level level)
    {
        var away = level.From - former.At;
        var isLower = Mark.Value - Limits.AmountOf(former.CountsSince) < former.Value - Limits.Pace.LargestStep;
        return former.CountsSince == 0 || (isLower && level.Value > Mark.Value && away < Day) ? away : level.From - Mark.Until;
    }

    /// <summary>How much more the register has risen since a former level than has been counted.</summary>
    private double Missing(FormerLevel former, Level level) => level.Value - former.Value - Limits.AmountOf(former.CountsSince);
}
