using HierEdge.Agent.Tables.Meaning;

namespace HierEdge.Agent.Tables.Resampling;

/// <summary>Turns a cumulative register's readings into energy, and handles resets, outliers and gaps.</summary>
internal sealed class RegisterSteps(HourSums sums, ValueSeries series, long stepTicks, TimeZoneInfo zone)
{
    /// <summary>Over a longer gap, an even spread would invent too much of the load's shape.</summary>
    private const long MaxSpreadTicks = TimeSpan.TicksPerDay;
    private const long MinGapTicks = HourSums.MaxMeasuredTicks;

    /// <summary>A step of more than this many typical rises means that the meter was replaced or the reading is wrong.</summary>
    private const double MaxTypicalRises = 2000;

    private readonly double typicalRise = series.Trend.TypicalRise;
    private readonly double firstValue = series.Trend.First;
    private readonly bool runsBothWays = series.Trend.RunsBothWays;
    private (long Ticks, double Value)? last;

    // An implausible reading is held until a later one shows whether it was a reset or an outlier.
    private (long Ticks, long UntilTicks, double Value, int Line)? held;

    public Occurrences Resets { get; } = new();

    public Occurrences Outliers { get; } = new();

    public Occurrences SpreadGaps { get; } = new();

    public Occurrences LongGaps { get; } = new();

    public void Add(long ticks, double value, int line)
    {
        if (double.IsNaN(value))
            return;

        // Loggers write zero until the meter first answers.
        if (last is null && value == 0 && firstValue > 100 * typicalRise)
        {
            Outliers.Add(line);
        }
        else if (last is not { } from)
        {
            last = (ticks, value);
        }
        else if (value < from.Value && RestartsDaily(from.Ticks, ticks))
        {
            Book((from.Ticks, 0), ticks, value, line);
        }
        else if (IsPlausibleStep(from, ticks, value))
        {
            if (held is { } outlier)
                Outliers.Add(outlier.Line);
            held = null;
            Book(from, ticks, runsBothWays ? value : Math.Max(value, from.Value), line);
        }
        else if (held is not { } pending)
        {
            held = (ticks, ticks, value, line);
        }
        else if (value == pending.Value)
        {
            held = pending with { UntilTicks = ticks };
        }
        else
        {
            AcceptReset();
            Add(ticks, value, line);
        }
    }

    public void Finish()
    {
        // Zeros up to the end of the file more likely mean that the meter stopped answering than that it was reset.
        if (held is { Value: 0 } outlier)
            Outliers.Add(outlier.Line);
        else
            AcceptReset();
    }

    private void AcceptReset()
    {
        if (held is not { } reset)
            return;
        Resets.Add(reset.Line);
        sums.Add(reset.Ticks, reset.UntilTicks, 0);
        last = (reset.UntilTicks, reset.Value);
        held = null;
    }

    /// <summary>
    /// Whether the register is a counter of "energy today" that was read at midnight, just before it restarted. No energy is lost then.
    /// </summary>
    private bool RestartsDaily(long fromTicks, long ticks) =>
        series.Trend.ResetsRepeatedly && held is null && ticks - fromTicks < MinGapTicks
        && TimeZoneInfo.ConvertTime(new DateTimeOffset(fromTicks, TimeSpan.Zero), zone).TimeOfDay == TimeSpan.Zero;

    private bool IsPlausibleStep((long Ticks, double Value) from, long ticks, double value)
    {
        var rise = value - from.Value;
        var steps = Math.Max(1, (double)(ticks - from.Ticks) / stepTicks);
        var maxRise = typicalRise > 0 ? MaxTypicalRises * typicalRise * steps : double.MaxValue;
        if (rise >= 0)
            return rise <= maxRise;

        // A very small fall is only rounding in the last digit.
        return runsBothWays
            ? -rise <= maxRise && (value != 0 || -rise < 10 * typicalRise)
            : -rise <= Math.Min(typicalRise, from.Value / 1000);
    }

    private void Book((long Ticks, double Value) from, long ticks, double value, int line)
    {
        var kwh = (value - from.Value) * series.Unit.Scale;
        var gap = ticks - from.Ticks;
        last = (ticks, value);

        // A log of changes has no rows while the meter is idle. So a long gap is still known if the register rose only a little.
        var isKnown = gap <= MaxSpreadTicks || Math.Abs(value - from.Value) <= 2 * typicalRise * TimeSpan.TicksPerHour / stepTicks;
        if (kwh != 0 && gap > MinGapTicks)
            (isKnown ? SpreadGaps : LongGaps).Add(line, kwh);
        if (isKnown)
            sums.Add(from.Ticks, ticks, kwh);
    }
}
